"""Mean ranks, and which of them differ."""

import math
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

from pymoo_adaptive.plots.axes import axes_or_new

from ..statistics import TOO_FEW, Significance
from .layout import literal, style_of

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


def draw_ranks(ranks: "pd.Series", names: Sequence[str], ax: "Axes | None") -> "Axes":
    ax = axes_or_new(ax)
    fills = [style_of(name, names)["color"] for name in ranks.index]
    bars = ax.barh(range(len(ranks)), ranks, color=fills, tick_label=ranks.index.map(literal))
    ax.bar_label(bars, fmt="%.2f", padding=3)
    ax.invert_yaxis()
    ax.set(xlabel="mean rank (1 is best)", xlim=(0, len(ranks) * 1.1))
    return ax


def groups_alike(order: Sequence[str], pairs: "pd.DataFrame") -> list[tuple[int, int]]:
    """The first and last place of each longest stretch of `order` without a significant pair."""
    differ = {frozenset((p.first, p.second)) for p in pairs.itertuples() if p.better}
    groups: list[tuple[int, int]] = []
    for first in range(len(order)):
        end = first + 1
        while end < len(order) and not any({n, order[end]} in differ for n in order[first:end]):
            end += 1
        if end - 1 > max(first, groups[-1][1] if groups else 0):
            groups.append((first, end - 1))
    return groups


def draw_critical_difference(
    ranks: "pd.Series", tests: Significance, names: Sequence[str], ax: "Axes | None"
) -> "Axes":
    import matplotlib.pyplot as plt

    k, groups = len(ranks), groups_alike(list(ranks.index), tests.pairs)
    n_left, bars = math.ceil(k / 2), 0.5 * len(groups) + 0.8
    caption = _caption(list(ranks.index), groups, tests)
    if ax is None:
        height = 1 + 0.3 * (bars + n_left) + 0.15 * len(caption)
        ax = plt.subplots(figsize=(8, height), layout="constrained")[1]
    for place, (name, rank) in enumerate(ranks.items()):
        on_left, colour = place < n_left, style_of(name, names)["color"]
        edge, depth = (1, bars + place) if on_left else (k, bars + k - 1 - place)
        ax.plot([rank, rank, edge], [0, depth, depth], color=colour, clip_on=False)
        ax.annotate(
            f"{literal(name)} ({rank:.2f})",
            (edge, depth),
            (-6 if on_left else 6, 0),
            textcoords="offset points",
            ha="right" if on_left else "left",
            va="center",
        )
    for number, ends in enumerate(groups):
        span = ranks.iloc[list(ends)] + [-0.01 * k, 0.01 * k]
        ax.plot(span, [0.5 * (number + 1)] * 2, color="black", linewidth=4, clip_on=False)
    ax.set(xlim=(1, k), ylim=(bars + n_left - 0.5, 0), xticks=range(1, k + 1), yticks=[])
    ax.xaxis.tick_top()
    ax.spines[["left", "right", "bottom"]].set_visible(False)
    ax.set_title("mean rank (1 is best)", fontsize="medium")
    ax.set_xlabel("\n".join(caption), fontsize="small")
    return ax


def _caption(order: list[str], groups: list[tuple[int, int]], tests: Significance) -> list[str]:
    """A pair has no bar of its own where a significant pair lies between the two."""
    alike = [(p.first, p.second) for p in tests.pairs.itertuples() if not p.better]
    unjoined = [
        " and ".join(map(literal, pair))
        for pair in alike
        if not any(set(pair) <= set(order[first : last + 1]) for first, last in groups)
    ]
    sentences = ["A bar joins algorithms that do not differ significantly."] * bool(groups)
    sentences += ["All algorithms differ significantly."] * (not alike)
    if unjoined:
        sentences.append(f"Without a bar, but not significantly different: {'; '.join(unjoined)}.")
    sentences += [tests.method, *(note for note in tests.notes if note.startswith(TOO_FEW))]
    return [line for sentence in sentences for line in textwrap.wrap(sentence, 100)]
