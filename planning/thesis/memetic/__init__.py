"""The thesis's memetic algorithms: the MA of chapter 3, and MA', which plans the morning (section 4.2.2)."""
