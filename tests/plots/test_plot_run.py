"""One call that draws a run."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.problems import get_problem

from pymoo_adaptive import ParticleSwarm, as_problem, minimize, plot_run, read_journal

BOX = [(-5, 5)] * 2


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    plt.close("all")


def drawn(source):
    """The axes, and the points of each labelled line by the label's first word."""
    ax = plot_run(source)
    ax.figure.canvas.draw()
    return ax, {line.get_label().split()[0].strip(":"): line.get_xydata() for line in ax.lines}


def rough_hill(x):
    return np.nan if x[1] > 3 else (-1e12 if x[1] < -3 else 10 - x @ x, 1 - x[0])


ROUGH_HILL = as_problem(rough_hill, BOX, weights=(1,), n_ieq_constr=1)


def test_the_best_feasible_value_rises_when_maximising_and_outliers_do_not_set_the_scale():
    res = minimize(ROUGH_HILL, ParticleSwarm(), ("n_eval", 100), seed=1, save_history=True)
    ax, lines = drawn(res)
    best = lines["best"][:, 1]
    assert len(best) == 100 and best[-1] == -res.F[0] == np.nanmax(best)
    assert lines.keys() >= {"feasible", "infeasible", "failed", "off"}
    assert ax.get_ylim()[0] > -1000


def test_a_journal_is_drawn_as_the_history_is(tmp_path):
    path, run = tmp_path / "run.jsonl", (ROUGH_HILL, ParticleSwarm(), ("n_eval", 50))
    _, expected = drawn(minimize(*run, seed=1, save_history=True))
    res = minimize(*run, seed=1, journal=path)
    for source in (res, path, read_journal(path)):
        _, lines = drawn(source)
        for kind in ("feasible", "infeasible", "failed", "best"):
            np.testing.assert_array_equal(lines[kind], expected[kind])


def test_a_best_point_from_the_start_is_shown():
    start = pd.DataFrame({"x0": [0], "x1": [0], "F": [-50]})
    swarm = ParticleSwarm(sampling=start)
    ax, _ = drawn(minimize(as_problem(sum, BOX), swarm, ("n_eval", 30), save_history=True))
    assert "best of the start: -50" in ax.get_legend_handles_labels()[1]


@pytest.mark.parametrize("save_history", [True, False])
def test_the_front_is_feasible_and_undominated(save_history):
    res = minimize(get_problem("tnk"), NSGA2(20), ("n_gen", 4), seed=1, save_history=save_history)
    ax, lines = drawn(res)
    front = lines["front"]
    assert all((front <= f).all(axis=1).any() for f in res.F)
    assert (res.problem.evaluate(front)[1] <= 0).all()  # in TNK, F equals X
    assert ("only the end" in ax.get_xlabel()) != save_history


def test_many_objectives_get_an_axis_each():
    ax, _ = drawn(minimize(get_problem("dtlz2", n_obj=4), NSGA2(20), ("n_gen", 2), seed=1))
    assert [label.get_text() for label in ax.get_xticklabels()] == ["F0", "F1", "F2", "F3"]


def test_nothing_to_draw_is_said():
    with pytest.warns(RuntimeWarning, match="failed"):
        res = minimize(as_problem(lambda x: np.nan, BOX), ParticleSwarm(), ("n_eval", 5))
    with pytest.raises(ValueError, match="all 5 evaluations failed"):
        plot_run(res)
    with pytest.raises(TypeError, match="not a run"):
        plot_run(pd.DataFrame({"F": [1]}))
