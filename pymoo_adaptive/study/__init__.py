"""Run, store and analyse a comparison of algorithms."""
