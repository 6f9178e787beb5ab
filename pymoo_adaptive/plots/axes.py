"""What all plots share."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.space import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WIDE = 30  # values that span this factor get a logarithmic axis
_MOST_DECADES = 24  # what lies further below the largest value is drawn next to 0


def axes_or_new(ax: "Axes | None") -> "Axes":
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained")[1] if ax is None else ax


def legend_above(ax: "Axes") -> None:
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False, fontsize="small")


def legend_below(ax: "Axes") -> None:
    """Under the axis and its label or, in a figure that would not make room there, inside."""
    from matplotlib.transforms import ScaledTranslation

    figure: Any = ax.figure.figure
    if not (labels := ax.get_legend_handles_labels()[1]):
        return
    if figure.get_layout_engine() is None:
        ax.legend(fontsize="small")
        return
    below = ax.transAxes + ScaledTranslation(0, -0.45, figure.dpi_scale_trans)
    inches = ax.get_position().width * figure.get_figwidth()
    columns = max(1, int(inches / (0.55 + 0.07 * max(map(len, labels)))))
    legend = ax.legend(loc="upper center", ncols=columns, frameon=False, fontsize="small")
    legend.set_bbox_to_anchor((0.5, 0), below)


def show_decades(ax: "Axes", values: Array) -> None:
    """Give the vertical axis decades, if the finite `values` fall through several."""
    sizes = np.abs(values[values != 0])
    if not (len(sizes) and sizes.max() > _WIDE * sizes.min()):
        return
    if values.min() > 0:
        ax.set_yscale("log")
    elif -values.min() * _WIDE < values.max():
        # A logarithmic axis has no place for 0, where a curve would vanish.
        top = np.log10(sizes.max())
        least = np.floor(max(np.log10(max(sizes.min(), -values.min())), top - _MOST_DECADES))
        ax.set_yscale("symlog", linthresh=10**least, linscale=max(1, (top - least) / 8))
        ax.yaxis.get_major_locator().set_params(numticks=7)  # type: ignore[call-arg]
        ax.set_ylim(values.min() - 0.4 * 10**least, 3 * values.max())
