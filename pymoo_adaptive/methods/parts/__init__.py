"""Moves, archives and surrogate models, which methods and operators share."""
