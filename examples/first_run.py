"""Find the can of least area that holds a litre."""

from math import pi

from pymoo_adaptive import as_problem, minimize, plot_run


def can(x: list[float]) -> tuple[float, float]:
    radius, height = x  # in cm
    area = 2 * pi * radius * (radius + height)
    missing_volume = 1000 - pi * radius**2 * height
    return area, missing_volume


problem = as_problem(can, bounds=[(1, 10), (1, 30)], n_ieq_constr=1)
res = minimize(problem, termination=("n_eval", 60), seed=1, save_history=True)
print(f"{type(res.algorithm).__name__}: radius and height {res.X.round(2)}, area {res.F[0]:.1f}")

ax = plot_run(res)
ax.set_ylabel("area in cm²")
ax.figure.savefig("first_run.png")
