"""The driver for slow evaluations, and its journal."""
