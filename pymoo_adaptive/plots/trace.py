"""Plot how a search narrows."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .axes import axes_or_new, legend_above, legend_below, show_decades

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_STYLES: dict[str, dict[str, Any]] = {
    "perturbation": {"color": "tab:orange", "linewidth": 0.7},
    "spread": {"color": "tab:blue", "linewidth": 0.9, "linestyle": "-.", "zorder": 3},
    "width": {"color": "tab:red", "linewidth": 1.2},
    "target": {"color": "black", "linestyle": "--", "zorder": 4},
}


def plot_search_state(trace: Any, ax: "Axes | None" = None) -> "Axes":
    """Plot how wide a search was, beside its target and the moments when it improved.

    Use it to judge a run at a glance. Lines that plunge early, with no improvements after, mean
    that it collapsed. Lines that stay high to the end mean that it never settled. The width, which
    feedback steers, is the mean of the perturbation (the size of the steps) and the spread.

    Parameters
    ----------
    trace : Trace or DataFrame
        A trace from either package, or its `frame`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from pymoo.optimize import minimize
    >>> from pymoo.problems import get_problem
    >>> from pymoo_adaptive import AdaptiveDifferenceSearch, Trace
    >>> trace = Trace()
    >>> res = minimize(get_problem("sphere"), AdaptiveDifferenceSearch(), callback=trace)
    >>> plot_search_state(trace).get_yscale()
    'log'
    """
    frame, ax = _frame_of(trace), axes_or_new(ax)
    _draw_state(ax, frame)
    ax.set_xlabel(frame.index.name)
    legend_below(ax)
    return ax


def plot_trace(trace: Any, axes: "Sequence[Axes] | None" = None) -> "list[Axes]":
    """Plot a run in three panels: its search state, the steered parameter and the best value.

    Use it to see whether feedback works. The width should follow its target, and the parameter
    should not rest at an end of its range.

    Parameters
    ----------
    trace : Trace or DataFrame
        A trace from either package, or its `frame`.
    axes : sequence of three matplotlib.axes.Axes, optional
        Where to draw. By default a new figure.

    Returns
    -------
    list of matplotlib.axes.Axes

    References
    ----------
    W. Kumagai, master's thesis, Tokyo Metropolitan University, 2016, figures 5.4 and 7.2.

    Examples
    --------
    >>> from pymoo.optimize import minimize
    >>> from pymoo.problems import get_problem
    >>> from pymoo_adaptive import AdaptiveDifferenceSearch, Trace
    >>> trace = Trace()
    >>> res = minimize(get_problem("sphere"), AdaptiveDifferenceSearch(), callback=trace)
    >>> [ax.get_ylabel() for ax in plot_trace(trace)]
    ['share of the range', 'steered parameter', 'best value']
    """
    import matplotlib.pyplot as plt

    frame = _frame_of(trace)
    if axes is None:
        _, axes = plt.subplots(
            3, sharex=True, figsize=(6.4, 7), height_ratios=[2, 1, 1], layout="constrained"
        )
    if not hasattr(axes, "__len__") or len(axes) != 3:
        raise ValueError(f"axes={axes!r} is not allowed: give three axes, one for each panel.")
    state, parameter, best = axes
    _draw_state(state, frame)
    legend_above(state)
    parameter.plot(frame["parameter"], color="tab:purple", linewidth=1)
    parameter.set_ylabel("steered parameter")
    if frame["parameter"].isna().all():
        parameter.text(0.5, 0.5, "none", ha="center", transform=parameter.transAxes)
        parameter.set_yticks([])
    best.plot(frame["best"], color="tab:green", drawstyle="steps-post")
    best.set(xlabel=frame.index.name, ylabel="best value")
    values = frame["best"].to_numpy(float)
    show_decades(best, values[np.isfinite(values)])
    return [state, parameter, best]


def _frame_of(trace: Any) -> "pd.DataFrame":
    """By evaluations or, where they were not counted, by generation."""
    frame = getattr(trace, "frame", trace)
    if not len(frame):
        raise ValueError(
            "The trace is empty. minimize copies the algorithm, so pass the trace to minimize as "
            "callback=, or read res.algorithm.callback."
        )
    if frame["n_eval"].notna().all():
        return frame.set_index(frame["n_eval"].rename("evaluations"))
    return frame.set_index("generation")


def _draw_state(ax: "Axes", frame: "pd.DataFrame") -> None:
    for column, style in _STYLES.items():
        if column in frame and (frame[column] > 0).any():
            ax.plot(frame[column].where(frame[column] > 0), label=column, **style)
    improved = frame.index[frame["best"].diff().abs() > 0]
    rug = ax.get_xaxis_transform()
    ax.plot(improved, [0.02] * len(improved), "g|", transform=rug, label="new best")
    ax.set(yscale="log", ylabel="share of the range")
    # Always the same span or more, so that a search that stays wide looks wide.
    ax.set_ylim(min(ax.get_ylim()[0], 1e-5), max(ax.get_ylim()[1], 1))
