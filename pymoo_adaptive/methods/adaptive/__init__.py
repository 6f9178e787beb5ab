"""Our three algorithms."""
