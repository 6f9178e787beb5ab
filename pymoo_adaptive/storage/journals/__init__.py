"""The journal file: its lines, and how a run appends to it."""
