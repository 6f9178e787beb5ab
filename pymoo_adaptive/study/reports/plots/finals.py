"""What the runs ended with: values, or fronts."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import moocore
import numpy as np

from pymoo_adaptive.core.space import Array

from ..results import quartiles
from .layout import literal, style_of
from .scale import Scale

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BEHIND: dict[str, Any] = {"color": "0.8", "marker": ".", "markersize": 3}
_MOST_LINES = 300  # of the best points, beyond which more would only fill the panel


def draw_values(ax: "Axes", losses: dict[str, Array], scale: Scale, names: Sequence[str]) -> None:
    labels, drawn = [], [np.empty(0)]
    for place, name in enumerate(names):
        runs, style = losses.get(name, np.empty(0)), style_of(name, names)
        style.update(linestyle="")
        drawn.append(values := scale.shown(runs))
        n_missing = np.isnan(values).sum()
        labels.append(literal(name) + f"\n({n_missing} without a value)" * bool(n_missing))
        if len(runs):
            first, median, third = scale.shown(quartiles(runs))
            sides = [place - 0.3, place + 0.3]
            ax.fill_between(sides, first, third, color=style["color"], alpha=0.2, lw=0)
            ax.plot(sides, [median, median], color="black", linewidth=1.5)
            ax.plot(place + np.linspace(-0.2, 0.2, len(runs) + 2)[1:-1], values, alpha=0.8, **style)
    scale.set_up(ax, np.concatenate(drawn))
    ax.set_xticks(range(len(names)), labels, rotation=25, ha="right", rotation_mode="anchor")
    ax.set_xlim(-0.6, len(names) - 0.4)


def draw_fronts(
    panels: "Sequence[Axes]",
    problem: str,
    fronts: dict[str, list[Any]],
    signs: Array,
    names: Sequence[str],
) -> None:
    """`fronts` has each algorithm's runs from the best. `signs` is -1 where more is better."""
    found = [np.array(front) for runs in fronts.values() for front in runs if front]
    everything = np.concatenate(found) if found else np.empty((0, len(signs)))
    best = everything[moocore.is_nondominated(everything * signs)] if found else everything
    objectives = [f"F{n}{' (maximised)' * bool(sign < 0)}" for n, sign in enumerate(signs)]
    for ax, name in zip(panels, names, strict=True):
        runs, style = fronts.get(name, [[]]), style_of(name, names)
        style.update(linestyle="", markersize=3)
        front = np.reshape(runs[len(runs) // 2] or [], (-1, len(signs)))
        if len(signs) == 2:
            ax.plot(*best.T, **_BEHIND, linestyle="")
            ax.plot(*front.T, **style)
            ax.set_xlabel(objectives[0])
        else:
            ax.plot(*_across(best[:: 1 + len(best) // _MOST_LINES], best), color="0.8", lw=0.5)
            ax.plot(*_across(front, best), color=style["color"], lw=0.5)
            ax.set_xticks(range(len(signs)), objectives)
        if not len(front):
            remark = f"{sum(map(bool, runs))} of {len(runs)} runs have a front"
            remark = remark if name in fronts else "not run"
            ax.text(0.5, 0.5, remark, ha="center", transform=ax.transAxes)
        ax.set_title(f"{literal(name)} on {literal(problem)}", fontsize="medium")
    panels[0].set_ylabel(objectives[1] if len(signs) == 2 else "share of the grey range")
    figure: Any = panels[0].figure
    figure.supxlabel("Colour: the median run.  Grey: the best points of all runs.", size="medium")


def _across(F: Array, best: Array) -> tuple[Array, Array]:
    """One line that runs across the objectives for each point, with a break after each."""
    if not len(F):
        return np.empty(0), np.empty(0)
    shares = (F - best.min(axis=0)) / np.where(np.ptp(best, axis=0) > 0, np.ptp(best, axis=0), 1)
    heights = np.column_stack([shares, np.full(len(F), np.nan)])
    return np.tile(np.arange(heights.shape[1]).clip(max=F.shape[1] - 1), len(F)), heights.ravel()
