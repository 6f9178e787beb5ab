"""Plots of a single run, for both packages."""

from .evaluations import plot_run
from .trace import plot_search_state, plot_trace

__all__ = ["plot_run", "plot_search_state", "plot_trace"]
