"""Private glue to pymoo: variables, populations, limits and the display."""
