"""The thesis's studies, each with the published figures and a verdict on each claim."""
