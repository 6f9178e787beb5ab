"""Progress against evaluations."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from pymoo_adaptive.core.space import Array
from pymoo_adaptive.plots.axes import axes_or_new, legend_below

from ..results import quartiles
from .layout import literal, style_of
from .scale import Scale

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_N_MARKERS = 6
_EARLY = 0.25  # the share of a run whose low hypervolumes may leave the plot, so the rest shows


def draw_convergence(
    ax: "Axes", n_eval: Array, losses: dict[str, list[Array]], scale: Scale, names: Sequence[str]
) -> None:
    bands = {name: scale.shown(quartiles(np.array(runs))) for name, runs in losses.items()}
    for name, (first, median, third) in bands.items():
        colour = _draw_line(ax, n_eval, median, n_eval, name, names)
        ax.fill_between(n_eval, first, third, color=colour, alpha=0.15, step="post", lw=0)
    values = np.reshape(list(bands.values()), (-1, 3, len(n_eval)))
    scale.set_up(ax, values)
    ax.set_xlabel("evaluations")
    ax.set_xmargin(0.02)
    without_curve = [
        f"{literal(name)}: {sum(np.isfinite(run[-1]) for run in runs)} of {len(runs)} have a value"
        for name, runs in losses.items()
        if np.isnan(bands[name][1, -1])
    ]
    if without_curve:
        remark = "\n".join(["Too few runs for a median", *without_curve])
        ax.text(0.97, 0.97, remark, ha="right", va="top", size="small", transform=ax.transAxes)
    later = values[:, :, n_eval >= _EARLY * n_eval[-1]]
    later = later[np.isfinite(later)]
    if not scale.falls and scale.quantity == "hypervolume" and len(later) and np.ptp(later):
        ax.set_ylim(later.min() - 0.15 * np.ptp(later), later.max() + 0.05 * np.ptp(later))


def draw_targets(shares: "pd.DataFrame", names: Sequence[str], ax: "Axes | None") -> "Axes":
    ax, n_eval = axes_or_new(ax), shares.index.to_numpy()
    for name in shares.iloc[-1].sort_values(ascending=False).index:
        _draw_line(ax, n_eval, shares[name].to_numpy(), np.log(n_eval), name, names)
    ax.set(xscale="log", xlabel="evaluations", ylim=(0, None))
    ax.set_ylabel("share of targets reached")
    legend_below(ax)
    return ax


def _draw_line(
    ax: "Axes", x: Array, y: Array, places: Array, name: str, names: Sequence[str]
) -> str:
    """Markers lie evenly along `places`, and shifted so that lines which coincide all show."""
    shares = (np.arange(1, _N_MARKERS + 1) - names.index(name) / len(names)) / _N_MARKERS
    marked = places.searchsorted(places[0] + shares * np.ptp(places)).clip(max=len(x) - 1)
    style = style_of(name, names)
    ax.plot(x, y, label=literal(name), drawstyle="steps-post", markevery=marked.tolist(), **style)
    return style["color"]
