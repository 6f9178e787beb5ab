"""Trade the volume of a two-bar truss against the stress in its bars."""

from math import hypot

from pymoo_adaptive import AdaptiveMOPSO, as_problem, minimize, plot_run


def truss(x: list[float]) -> tuple[float, float, float]:
    area_1, area_2, height = x  # in cm², cm² and m
    length_1, length_2 = hypot(4, height), hypot(1, height)
    litres = (area_1 * length_1 + area_2 * length_2) / 10
    stress = max(200 * length_1 / area_1, 800 * length_2 / area_2) / height  # in MPa
    return litres, stress, stress - 100  # two objectives, and a constraint


problem = as_problem(truss, [(1, 100), (1, 100), (1, 3)], n_obj=2, n_ieq_constr=1)
res = minimize(problem, AdaptiveMOPSO(), ("n_eval", 2000), seed=1, save_history=True)
print(f"{len(res.F)} trusses on the front, such as:")
for row in res.F[:, 0].argsort()[::20]:
    print(f"{res.F[row, 0]:5.1f} litres, {res.F[row, 1]:5.1f} MPa, at {res.X[row].round(1)}")

ax = plot_run(res)
ax.set(xlabel="volume in litres", ylabel="stress in MPa")
ax.figure.savefig("two_objectives.png")
