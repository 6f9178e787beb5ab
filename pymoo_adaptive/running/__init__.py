"""Slow evaluations: keep workers busy, survive failures, and resume from a journal."""
