"""One module for each notebook, whose `CHECKS` maps an exercise's number to its checker."""
