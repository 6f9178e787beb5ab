"""Animate two predators hunting a swarm on a landscape of two variables."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.animation import FuncAnimation
from pymoo.optimize import minimize

from pymoo_adaptive import PredatorPSO
from pymoo_adaptive.problems import ThesisProblem

problem = ThesisProblem("rastrigin", n_var=2, shifted=True)
frames = []


def remember(algorithm: Any) -> None:
    frames.append((algorithm.off.get("X"), algorithm.predator_positions, algorithm.opt.get("X")))


swarm = PredatorPSO(predators=["best", "previous"], respawn=1, digestion=0.5)
res = minimize(problem, swarm, ("n_gen", 40), seed=1, callback=remember)

figure, axes = plt.subplots(figsize=(5, 5), layout="constrained")
x, y = np.meshgrid(*2 * [np.linspace(-5, 5, 120)])
heights = problem.evaluate(np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape)
axes.imshow(heights, extent=(-5, 5, -5, 5), origin="lower", cmap="Greys", alpha=0.6)
layers = [
    axes.scatter([], [], s=15, color="tab:blue", label="particles"),
    axes.scatter([], [], s=130, color="tab:red", marker="X", label="predators"),
    axes.scatter([], [], s=130, color="gold", edgecolor="black", marker="*", label="best"),
]
figure.legend(loc="outside lower center", ncols=3)


def draw(generation: int) -> None:
    for layer, positions in zip(layers, frames[generation], strict=True):
        layer.set_offsets(positions)
    axes.set_title(f"Generation {generation + 1}")


FuncAnimation(figure, draw, len(frames)).save("predators.gif", writer="pillow", fps=4, dpi=70)
print(f"Best value {res.F[0]:.3g}. Saved predators.gif")
