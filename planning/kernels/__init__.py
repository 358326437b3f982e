"""What compiled kernels share: their decorator, their cache and their random numbers."""
