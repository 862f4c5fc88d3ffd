"""Running a notebook over a grid of parameters."""
