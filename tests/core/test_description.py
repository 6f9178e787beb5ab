"""Every kind of variable works in both front ends, journals, checkpoints, tables and studies."""

import json

import numpy as np
import pandas as pd
import pytest
from deap import tools
from hypothesis import given
from hypothesis import strategies as st
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.variable import Binary, Choice, Integer, Real

import deap_adaptive as da
import pymoo_adaptive as pa
from pymoo_adaptive.adapter.description import description_of
from pymoo_adaptive.core import kinds
from pymoo_adaptive.core.description import Description
from pymoo_adaptive.core.signs import turned
from tests.running.support import toolbox_for
from tests.support import algorithm, every_algorithm, n_obj

PIPES = [25, 50, 80, 100, 150]
VARIABLES = {
    "t": Real(bounds=(0, 1)),
    "rate": pa.LogReal(bounds=(1e-3, 1)),
    "ribs": Integer(bounds=(0, 5)),
    "cells": pa.LogInteger(bounds=(8, 4096)),
    "hollow": Binary(),
    "metal": Choice(options=["steel", "tin"]),
    "pipe": pa.Ordinal(options=PIPES),
}


def cost(x):
    assert x["pipe"] in PIPES and 8 <= x["cells"] <= 4096 and x["cells"] == int(x["cells"])
    return abs(x["pipe"] - 70) / 50 + abs(np.log(x["cells"] / 20)) + x["t"]


def problem(**changes):
    return pa.as_problem(cost, vars=VARIABLES | changes)


def test_a_description_survives_json():
    stored = json.loads(json.dumps(description_of(problem()).as_json()))
    assert Description.from_json(stored).as_json() == stored
    assert description_of(problem()).difference(stored) == ""


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"pipe": Choice(options=PIPES)}, "pipe is a choice among ordered options there"),
        ({"pipe": pa.Ordinal(options=PIPES[::-1])}, "pipe has the options [25, 50,"),
        ({"cells": Integer(bounds=(8, 4096))}, "log scale there, and an integer here"),
        ({"ribs": Integer(bounds=(0, 6))}, "ribs has the lower and upper bounds [0.0, 5.0] there"),
        ({"more": Binary()}, "its variables are"),
    ],
)
def test_a_difference_is_said_in_the_users_words(change, words):
    stored = description_of(problem()).as_json()
    assert words in description_of(problem(**change)).difference(stored)


def test_only_objectives_are_turned():
    assert turned([[1, 2, 3]], [5.0, -0.5]).tolist() == [[-1, 2, 3]]


def test_an_ordinal_keeps_its_order_and_a_log_integer_gives_each_decade_its_share():
    variables = {
        "n": pa.LogInteger(bounds=(10, 10**5)),
        "grade": pa.Ordinal(options=["C", "B", "A"]),
    }
    described = description_of(pa.as_problem(sum, vars=variables)).variables
    space = described.space(True).shuffled(np.random.default_rng(1))
    points = described.to_points(space.decode(np.linspace(0.01, 0.99, 99)[:, None].repeat(2, 1)))
    assert [point["grade"] for point in points] == [*"C" * 33, *"B" * 33, *"A" * 33]
    assert points[49]["n"] == round(np.sqrt(9.5 * (10**5 + 0.5)))
    drawn = variables["n"].sample(4000, random_state=np.random.default_rng(1))
    assert np.histogram(drawn, 10 ** np.arange(1, 6))[0] == pytest.approx(1000, rel=0.1)


@every_algorithm
def test_every_algorithm_serves_every_kind(name):
    many = pa.as_problem(
        lambda x: [cost(x), -x["t"]][: n_obj(name)], vars=VARIABLES, n_obj=n_obj(name)
    )
    best = pa.minimize(many, algorithm(name), ("n_eval", 24), seed=1).opt[0].X
    assert (type(best["pipe"]), type(best["cells"])) == (int, int)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("make", [pa.AdaptiveSearch, lambda: MixedVariableGA(pop_size=8)])
def test_files_hold_the_options_themselves(make, tmp_path):
    path, file = tmp_path / "journal", tmp_path / "checkpoint"
    for budget in (16, 32):
        files = {"journal": path, "callback": pa.Checkpoint(file)}
        res = pa.minimize(problem(), make(), ("n_eval", budget), seed=1, **files)
    table = pa.read_journal(path)
    assert table["F"].tolist() == pytest.approx([cost(row) for _, row in table.iterrows()])
    assert pa.resume(file).result().X == res.X
    table.to_csv(tmp_path / "rows.csv")
    for start in (path, tmp_path / "rows.csv"):
        assert pa.ParticleSwarm(sampling=start).setup(problem()).opt[0].X == res.X


@pytest.mark.parametrize(
    "make",
    [
        lambda: pa.Ordinal(options={1, 2}),
        lambda: pa.Ordinal(options=[]),
        lambda: pa.Ordinal(options=range(10**12)),
        lambda: pa.LogInteger(bounds=(0, 10)),
        lambda: da.Firefly(0, 1, 2, step=-1),
        lambda: da.Firefly(1, 9, 2, step=1, log=True),
        lambda: da.Firefly(0, 9, 2, step=0.5, integer=True),
    ],
)
def test_what_is_no_such_variable_is_refused(make):
    with pytest.raises((TypeError, ValueError), match=r"options|bound of a LogInteger|step="):
        make()


@given(st.integers(-999, 999), st.integers(1, 99), st.integers(0, 500))
def test_steps_give_exact_decimals(low, step, count):
    variable = kinds.Stepped("x", low / 100, (low + 500 * step) / 100, step / 100)
    assert variable.ends == (0, 500)
    assert variable.value(count) == (low + count * step) / 100
    assert variable.number(float(np.float32(variable.value(count)))) == count


STEPS = {"low": [80, 0, -1], "up": [205, 1, 1], "step": [10, 0.1, None]}


def on_steps(individual):
    a, b, c = individual
    assert a in range(80, 201, 10) and b in [k / 10 for k in range(11)]
    return (abs(a - 137) + abs(b - 0.31) + c * c,)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("container", ["list", "numpy"])
def test_a_strategy_keeps_to_its_steps_in_every_file(container, tmp_path):
    def run(budget, sampling=None, **files):
        toolbox = toolbox_for(on_steps, container=container, sampling=sampling, **STEPS)
        da.eaAdaptive(toolbox, budget, best := tools.HallOfFame(1), **files)
        return list(best[0])

    for files in ({"journal": tmp_path / "j"}, {"checkpoint": tmp_path / "c", "resume": True}):
        assert run(150, **files) == run(150, **files)
        assert run(400, **files)[:2] == [140, 0.3]
    assert run(1, sampling=tmp_path / "j")[:2] == [140, 0.3]
    assert run(1, sampling=pd.DataFrame([[90, 0.7, 0, -1.0]], columns=["x0", "x1", "x2", "F"])) == [
        90,
        0.7,
        0,
    ]
    with pytest.raises(ValueError, match=r"x0 has the step 10\.0 there, not 5\.0"):
        da.eaAdaptive(
            toolbox_for(on_steps, **STEPS | {"step": [5, 0.1, 0]}), journal=tmp_path / "j"
        )


def test_varied_points_keep_to_the_steps():
    def mutate(individual):
        return ([gene + 3.3 for gene in individual],)

    toolbox = toolbox_for(on_steps, "Firefly", vary=da.Variation(mutate=mutate, mutpb=1), **STEPS)
    population, _ = da.eaAdaptive(toolbox, 100)
    assert min(one[0] for one in population) < 200


def test_a_study_takes_steps_as_an_ordinal():
    strategy = {"steps": da.Firefly(0, 1, 1, step=0.25)}
    quarters = {"a": pa.Ordinal(options=[0, 0.25, 0.5, 0.75, 1])}
    problems = {"p": pa.as_problem(lambda x: abs(x["a"] - 0.7), vars=quarters)}
    assert pa.compare(problems, strategy, 30, 1, progress=False).runs["value"][0] == pytest.approx(
        0.05
    )
    with pytest.raises(ValueError, match="declare it as an Ordinal"):
        pa.compare({"p": pa.as_problem(sum, [(0, 1)])}, strategy, 30, 1)
