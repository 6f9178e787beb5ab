"""Drive an external program through files, with constraints, a time-out and a journal.

Stop it at any moment and run it again: it carries on from beam/journal.jsonl.
"""

import json
import subprocess
import sys
from pathlib import Path

from pymoo.core.variable import Choice, Real

from pymoo_adaptive import as_problem, minimize, plot_run, point_id, read_journal

# It stands in for your solver, and like a real one it sometimes fails or hangs.
SOLVER = """
import json, sys, time
beam = json.load(open("input.json"))
width, height = beam["width"], beam["height"]
density, stiffness, strength = {"steel": (7850, 210e9, 250e6), "aluminium": (2700, 70e9, 150e6)}[
    beam["material"]
]
if height > 10 * width:
    sys.exit("the mesh is too thin")
if width > 0.097:
    time.sleep(3600)
load, length = 5000, 1.5
json.dump(
    {
        "mass": density * length * width * height,
        "stress": 6 * load * length / (width * height**2) / strength,
        "sag": 4 * load * length**3 / (stiffness * width * height**3),
    },
    open("output.json", "w"),
)
"""
HOME = Path("beam")


def simulate(beam: dict) -> tuple[float, float, float]:
    """The mass, and then two constraints that must be at most 0."""
    folder = HOME / f"point-{point_id()}"
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "input.json").write_text(json.dumps(beam))
    solver = subprocess.run([sys.executable, "-S", "-c", SOLVER], cwd=folder, capture_output=True)
    if solver.returncode:
        raise RuntimeError(solver.stderr.decode().strip())
    output = json.loads((folder / "output.json").read_text())
    return output["mass"], output["stress"] - 1, output["sag"] / 0.01 - 1


variables = {
    "width": Real(bounds=(0.01, 0.1)),
    "height": Real(bounds=(0.02, 0.2)),
    "material": Choice(options=["steel", "aluminium"]),
}
journal = HOME / "journal.jsonl"
res = minimize(
    as_problem(simulate, vars=variables, n_ieq_constr=2),
    termination=("n_eval", 40),
    seed=1,
    workers=2,
    timeout=2,
    journal=journal,
    progress=True,
)
print("A beam of {material}, {width:.3f} by {height:.3f} m:".format(**res.X), f"{res.F[0]:.1f} kg")
print(read_journal(journal)["status"].value_counts().to_string())

ax = plot_run(journal)
ax.set_ylabel("mass in kg")
ax.figure.savefig("simulator.png")
