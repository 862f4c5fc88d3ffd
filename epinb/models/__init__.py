"""One module for each paper's model."""
