"""Plot each evaluation of a run."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.points import Points
from ..core.space import Array
from ..storage.evaluations import Evaluations, evaluations_of
from .axes import axes_or_new, legend_above

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WIDE = 100  # values that span this factor get a logarithmic axis
_FAR = 5  # an outlier is this many times as far behind the best as a typical early value
_FAR_IN_DECADES = 1e4  # the same on a logarithmic axis
_MOST_LINES = 2000  # of each kind, beyond which more would only blacken the plot
_FEASIBLE, _INFEASIBLE, _BEST, _FAILED = "tab:blue", "tab:orange", "black", "tab:red"


def plot_run(source: Any, ax: "Axes | None" = None) -> "Axes":
    """Plot each evaluation of a run, with the best so far or, for several objectives, the front.

    Values are in the user's own sign. Outliers are drawn as triangles at the edge. With three or
    more objectives each point is a line, across one axis for each objective.

    Parameters
    ----------
    source : str, Path, DataFrame or Result
        A journal of either package, what `read_journal` made of it, or the result of `minimize`.
        A result without `journal=` or `save_history=True` shows only its final population.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from pymoo.optimize import minimize
    >>> from pymoo.problems import get_problem
    >>> from pymoo_adaptive import ParticleSwarm
    >>> res = minimize(get_problem("sphere"), ParticleSwarm(), ("n_eval", 200), save_history=True)
    >>> plot_run(res).get_xlabel()
    'evaluation'
    """
    run = evaluations_of(source)
    if not len(run.points):
        raise ValueError("There is nothing to draw: the run holds no evaluations.")
    if run.points.failed.all():
        raise ValueError(f"There is nothing to draw: all {len(run.points)} evaluations failed.")
    ax = axes_or_new(ax)
    {1: _draw_progress, 2: _draw_plane}.get(len(run.signs), _draw_parallel)(ax, run)
    if not run.complete:
        ax.set_xlabel(
            f"{ax.get_xlabel()}\n(only the end of the run: use journal= or save_history=True)"
        )
    legend_above(ax)
    return ax


def _draw_progress(ax: "Axes", run: Evaluations) -> None:
    from matplotlib.ticker import MaxNLocator

    points = run.points if run.complete else run.points[run.points.order()]
    number, flip = np.arange(1, len(points) + 1), -run.signs[0]
    best = np.minimum.accumulate(np.where(points.violation == 0, points.f, np.inf))
    optimum = _front_of(run)[:, 0]
    costs = run.points.f[~run.points.failed]
    lowest = optimum.min() if len(optimum) else costs.min()
    decades = _set_scale(ax, flip * np.append(costs, lowest), flip * lowest, costs - lowest)
    edge = _edge(costs, lowest, _FAR_IN_DECADES if decades else _FAR)
    shown = np.column_stack([number, flip * np.minimum(points.f, edge)])
    _scatter(ax, points, shown, points.f > edge, "^" if flip > 0 else "v")
    if run.complete and best[-1] < np.inf:
        line = np.where(best < np.inf, flip * np.minimum(best, edge), np.nan)
        ax.step(number, line, _BEST, where="post", label=f"best so far: {flip * best[-1]:.6g}")
    if len(optimum) and (lowest < best[-1] or not run.complete):
        label = f"best{' of the start' * run.complete}: {flip * lowest:.6g}"
        ax.axhline(flip * lowest, color=_BEST, linestyle="--", label=label)
    if len(failed := number[points.failed]):
        style: dict[str, Any] = {"transform": ax.get_xaxis_transform(), "color": _FAILED}
        height = np.full(len(failed), 0.98 if flip > 0 else 0.02)
        ax.plot(failed, height, "|", label=f"failed ({len(failed)})", **style)
    ax.margins(y=0.08)
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    ax.set(xlabel="evaluation" if run.complete else "rank", ylabel=_objective_names(run)[0])


def _draw_plane(ax: "Axes", run: Evaluations) -> None:
    points, front = run.points, _front_of(run)
    edges = _edges(points, front)
    beyond = np.count_nonzero(edges < points.F, axis=1) > 0
    _scatter(ax, points, -run.signs * np.minimum(points.F, edges), beyond)
    if len(front):
        ax.plot(*(-run.signs * front).T, "o", c=_BEST, ms=4, label=f"front ({len(front)})")
    _count_failures(ax, points)
    ax.set(**dict(zip(("xlabel", "ylabel"), _objective_names(run), strict=True)))


def _draw_parallel(ax: "Axes", run: Evaluations) -> None:
    from matplotlib.collections import LineCollection

    points, front = run.points[~run.points.failed], _front_of(run)
    F = np.minimum(points.F, _edges(points, front))
    low, high = np.vstack([F, front]).min(axis=0), np.vstack([F, front]).max(axis=0)
    span = np.where(high > low, high - low, 1)
    places, feasible = np.arange(len(run.signs)), points.violation == 0
    for label, rows, colour, alpha in (
        ("infeasible", F[~feasible], _INFEASIBLE, 0.15),
        ("feasible", F[feasible], _FEASIBLE, 0.15),
        ("front", front, _BEST, 0.5),
    ):
        if len(rows):
            heights = (rows[:: 1 + len(rows) // _MOST_LINES] - low) / span
            lines = [np.column_stack([places, line]) for line in heights]
            ax.add_collection(LineCollection(lines, colors=colour, alpha=alpha, linewidths=0.6))
            ax.plot([], [], color=colour, label=f"{label} ({len(rows)})")
    for place, flip in enumerate(-run.signs):
        ax.text(place, -0.02, f"{flip * low[place]:.3g}", ha="center", va="top")
        ax.text(place, 1.02, f"{flip * high[place]:.3g}", ha="center", va="bottom")
    _count_failures(ax, run.points)
    ax.set_xticks(places, [name.replace(" ", "\n") for name in _objective_names(run)])
    ax.set_yticks([0, 1], ["better", "worse"])
    ax.set(xlim=(-0.3, places[-1] + 0.3), ylim=(-0.1, 1.1), xlabel="objective")


def _objective_names(run: Evaluations) -> list[str]:
    return [
        f"F{index if len(run.signs) > 1 else ''}{' (maximised)' if sign > 0 else ''}"
        for index, sign in enumerate(run.signs)
    ]


def _front_of(run: Evaluations) -> Array:
    """The objectives of the feasible points that nothing dominates."""
    from ..methods.parts.pareto import non_dominated

    points = run.points + run.optimum if run.optimum else run.points
    best = points[non_dominated(points)]
    return best.F[best.violation == 0]


def _early(values: Array) -> Array:
    return values[: max(10, len(values) // 50)]


def _median(values: Array) -> float:
    """One of the values, and never the mean of an ordinary one and an outlier."""
    return float(np.quantile(values, 0.5, method="lower"))


def _edge(costs: Array, lowest: float, factor: float) -> float:
    """The worst value that is no outlier. Early values set the scale, since a run narrows."""
    with np.errstate(over="ignore"):
        behind = costs[costs > lowest] - lowest
        if not len(behind):
            return float(lowest)
        typical = max(_median(_early(behind)), _median(behind))
        return float(costs[costs - lowest <= factor * typical].max())


def _edges(points: Points, front: Array) -> Array:
    """`_edge` for each objective, such that the whole front is in view."""
    edges = [_edge(costs, costs.min(), _FAR) for costs in points.F[~points.failed].T]
    return np.vstack([edges, front]).max(axis=0)


def _set_scale(ax: "Axes", values: Array, best: float, behind: Array) -> bool:
    """Show decades if most values are far larger than the best, and say whether they are."""
    sizes = np.abs(values[values != 0])
    smallest = abs(best) or sizes.min(initial=np.inf)
    if (typical := _median(_early(behind))) / _WIDE <= smallest:
        return False
    if (values > 0).all():
        ax.set_yscale("log")
    else:
        # The stretch around zero grows with the decades, so that its labels stay apart.
        smallest = 10 ** np.floor(np.log10(max(smallest, 1e-100)))
        decades = np.log10(typical) - np.log10(smallest)
        ax.set_yscale("symlog", linthresh=smallest, linscale=max(1, decades / 10))
    return True


def _scatter(ax: "Axes", points: Points, shown: Array, beyond: Array, marker: str = "^") -> None:
    style: dict[str, Any] = {"alpha": 0.6, "markeredgewidth": 0, "rasterized": len(points) > 5000}
    for label, rows, colour in (
        ("infeasible", (points.violation > 0) & ~points.failed, _INFEASIBLE),
        ("feasible", points.violation == 0, _FEASIBLE),
    ):
        if rows.any():
            label = f"{label} ({rows.sum()})"
            ax.plot(*shown[rows & ~beyond].T, "o", c=colour, ms=4, label=label, **style)
            ax.plot(*shown[rows & beyond].T, marker, c=colour, ms=7, **style)
    if n_beyond := np.count_nonzero(beyond & ~points.failed):
        ax.plot([], [], marker, color="grey", label=f"off the scale ({n_beyond})")


def _count_failures(ax: "Axes", points: Points) -> None:
    if points.failed.any():
        ax.plot([], [], " ", label=f"failed, not drawn ({points.failed.sum()})")
