"""What a run leaves on disk, and how a later release reads it."""
