"""Panels, legends, and the look that an algorithm has in every plot."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from pymoo_adaptive.plots.axes import legend_below

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Their counts share no factor, so that no two algorithms look alike in print.
_DASHES = ("-", "--", "-.", (0, (1, 1)))
_MARKERS = "os^DvPX"
_PANEL = (4.0, 3.0)  # inches


def literal(name: str) -> str:
    """Keep Matplotlib from reading a name as mathematics, or hiding it from the legend."""
    return (" " if name.startswith("_") else "") + name.replace("$", r"\$")


def style_of(name: str, names: Sequence[str]) -> dict[str, Any]:
    n = names.index(name)
    dashes, marker = _DASHES[n % len(_DASHES)], _MARKERS[n % len(_MARKERS)]
    return {"color": f"C{n}", "linestyle": dashes, "marker": marker, "markersize": 4.5}


def grid_of_panels(n: int) -> "list[Axes]":
    """Rows of equal length if `n` allows. If not, the shorter rows have wider panels."""
    import matplotlib.pyplot as plt

    if n == 1:
        return [plt.subplots(layout="constrained")[1]]
    fewest = math.ceil(math.sqrt(n)) if n > 3 else n
    columns = next((c for c in range(fewest, 2 * fewest - 1) if n % c == 0 and c < n), fewest)
    rows = np.array_split(np.arange(n), math.ceil(n / columns))
    size = _PANEL[0] * len(rows[0]), _PANEL[1] * len(rows) + 0.4
    figure = plt.figure(figsize=size, layout="constrained")
    width = math.lcm(*map(len, rows))
    grid = figure.add_gridspec(len(rows), width)
    return [
        figure.add_subplot(grid[number, left : left + width // len(row)])
        for number, row in enumerate(rows)
        for left in range(0, width, width // len(row))
    ]


def table_of_panels(rows: int, columns: int) -> Any:
    import matplotlib.pyplot as plt

    size = max(3.0 * columns, 5), 2.7 * rows + 0.4
    shared: Any = {"sharex": "row", "sharey": "row", "squeeze": False}
    return plt.subplots(rows, columns, figsize=size, layout="constrained", **shared)[1]


def one_legend(panels: "Sequence[Axes]", names: Sequence[str]) -> None:
    if len(panels) == 1:
        legend_below(panels[0])
        return
    found = {line.get_label(): line for panel in panels for line in panel.lines}
    lines = [found[label] for label in map(literal, names) if label in found]
    figure: Any = panels[0].figure
    columns = max(1, min(len(lines), int(figure.get_figwidth() / 2.2)))
    figure.legend(handles=lines, loc="outside lower center", ncols=columns, frameon=False)
