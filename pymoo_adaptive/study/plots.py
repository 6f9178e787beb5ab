"""Draw a study's results."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.space import Array
from ..plots.axes import axes_or_new

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


def _literal(name: str) -> str:
    """Keep Matplotlib from reading a name as mathematics, or hiding it from the legend."""
    return (" " if name.startswith("_") else "") + name.replace("$", r"\$")


def new_panels(n: int) -> Any:
    import matplotlib.pyplot as plt

    columns = min(n, 3)
    rows = math.ceil(n / columns)
    size = (4.5 * columns, 3.5 * rows)
    panels = plt.subplots(rows, columns, figsize=size, layout="constrained", squeeze=False)[1]
    for spare in panels.flat[n:]:
        spare.remove()
    return panels.flat[:n]


def draw_convergence(
    ax: "Axes",
    problem: str,
    label: str,
    n_eval: Array,
    quartiles: dict[str, Array],
    colours: dict[str, str],
) -> None:
    for name, (low, median, high) in quartiles.items():
        ax.plot(n_eval, median, color=colours[name], label=_literal(name), drawstyle="steps-post")
        ax.fill_between(n_eval, low, high, color=colours[name], alpha=0.15, step="post", lw=0)
    values = np.array(list(quartiles.values()))
    values = values[np.isfinite(values)]
    positive = values[values > 0]
    spans_decades = len(positive) and values.min() >= 0 and positive.max() > 10 * positive.min()
    if spans_decades and label != "hypervolume":
        ax.set_yscale("log")
    ax.set(title=_literal(problem), xlabel="evaluations", ylabel=label)
    ax.legend(fontsize="small")


def draw_targets(shares: "pd.DataFrame", colours: dict[str, str], ax: "Axes | None") -> "Axes":
    ax = axes_or_new(ax)
    for name in shares.iloc[-1].sort_values(ascending=False).index:
        ax.plot(shares[name], color=colours[name], label=_literal(name), drawstyle="steps-post")
    ax.set(xscale="log", xlabel="evaluations", ylabel="share of targets reached", ylim=(0, None))
    ax.legend(fontsize="small")
    return ax


def draw_ranks(ranks: "pd.Series", colours: dict[str, str], ax: "Axes | None") -> "Axes":
    ax = axes_or_new(ax)
    labels, fills = ranks.index.map(_literal), [colours[name] for name in ranks.index]
    bars = ax.barh(range(len(ranks)), ranks, color=fills, tick_label=labels)
    ax.bar_label(bars, fmt="%.2f", padding=3)
    ax.invert_yaxis()
    ax.set(xlabel="mean rank (1 is best)", xlim=(0, len(ranks) * 1.1))
    return ax
