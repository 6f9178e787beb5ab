"""The axis on which a problem's values are drawn."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from pymoo_adaptive.core.space import Array
from pymoo_adaptive.plots.axes import show_decades

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NARROWEST = 1e-5  # of the values, since an axis of fewer shows only rounding errors


class Scale(NamedTuple):
    """`sign` turns a value into a loss, of which less is better."""

    quantity: str
    sign: int
    optimum: float | None
    floor: float | None

    @property
    def falls(self) -> bool:
        return self.sign > 0 or self.optimum is not None

    def shown(self, losses: Array) -> Array:
        """The values or their gaps to the optimum, and NaN where there is none."""
        values = self.sign * losses if self.optimum is None else losses - self.sign * self.optimum
        if self.falls and self.floor is not None:
            values = np.maximum(values, self.floor)
        return np.where(np.isfinite(losses), values, np.nan)

    def set_up(self, ax: "Axes", values: Array) -> None:
        """Label the vertical axis, and give it decades if the drawn `values` span them."""
        from matplotlib.ticker import ScalarFormatter

        ax.set_ylabel(self.quantity if self.optimum is None else "gap to the optimum")
        direction = f"{'lower' if self.falls else 'higher'} is better"
        style: Any = {"rotation": 90, "va": "center", "color": "0.35", "fontsize": "small"}
        ax.text(1.015, 0.5, direction, transform=ax.transAxes, **style)
        values = values[np.isfinite(values)]
        if not len(values):
            ax.text(0.5, 0.5, "nothing to draw", ha="center", transform=ax.transAxes)
            ax.set(xticks=[], yticks=[])
            return
        if self.falls and self.floor is not None and values.min() <= self.floor:
            ax.axhline(self.floor, color="grey", linestyle=":", linewidth=1, zorder=1)
        if np.ptp(values) < (least_span := _NARROWEST * abs(values[0])):
            ax.set_ylim(values[0] - least_span, values[0] + least_span)
        if isinstance(formatter := ax.yaxis.get_major_formatter(), ScalarFormatter):
            formatter.set_useOffset(False)
        if self.falls:
            show_decades(ax, values)
