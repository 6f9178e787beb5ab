"""The checkpoint file: its layers, and how objects are written to it."""
