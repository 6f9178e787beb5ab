"""What all plots share."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
