"""Draw a study's results."""
