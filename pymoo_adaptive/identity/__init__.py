"""Whether stored values are of the problem at hand."""
