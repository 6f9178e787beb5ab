"""Plots of a single run."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def axes_or_new(ax: "Axes | None") -> "Axes":
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained")[1] if ax is None else ax


def plot_search_state(trace: Any, ax: "Axes | None" = None) -> "Axes":
    """Plot how wide a search was, beside its target and the moments when it improved.

    Use it to judge a run at a glance. Lines that plunge early, with no improvements after, mean
    that it collapsed. Lines that stay high to the end mean that it never settled.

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
    frame = getattr(trace, "frame", trace)
    if not len(frame):
        raise ValueError(
            "The trace is empty. minimize copies the algorithm, so pass the trace to minimize as "
            "callback=, or read res.algorithm.callback."
        )
    ax = axes_or_new(ax)
    counted = frame["n_eval"].notna().all()
    clock = frame["n_eval" if counted else "generation"]
    styles: dict[str, Any] = {
        "perturbation": {"color": "tab:orange", "linewidth": 1},
        "spread": {"color": "tab:blue"},
        "target": {"color": "black", "linestyle": "--"},
    }
    for column, style in styles.items():
        if (frame[column] > 0).any():
            ax.plot(clock, frame[column].where(frame[column] > 0), label=column, **style)
    improved = clock[frame["best"].diff().abs() > 0]
    rug = ax.get_xaxis_transform()
    ax.plot(improved, [0.02] * len(improved), "g|", transform=rug, label="new best")
    ax.set(yscale="log", xlabel="evaluations" if counted else "generation")
    ax.set_ylabel("share of the range")
    # Always the same span or more, so that a search that stays wide looks wide.
    ax.set_ylim(min(ax.get_ylim()[0], 1e-5), max(ax.get_ylim()[1], 1))
    ax.legend(fontsize="small")
    return ax
