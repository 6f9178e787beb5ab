"""Plot the swarms' fronts beside NSGA-II's."""

from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.problems import get_problem

from pymoo_adaptive import FPOMOPSO, MOPSO, AdaptiveMOPSO, compare

algorithms = {"MOPSO": MOPSO(), "FPOMOPSO": FPOMOPSO(), "AdaptiveMOPSO": AdaptiveMOPSO()}
algorithms["NSGA-II"] = NSGA2()
problems = {name: get_problem(name) for name in ("zdt3", "tnk", "welded_beam")}
study = compare(problems, algorithms, 10_000, seeds=[1])
print(study.table())
study.plot_fronts()[0, 0].figure.savefig("fronts.png")
