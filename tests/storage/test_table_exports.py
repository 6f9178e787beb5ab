"""Starting from what programs wrote: exported journals, Optuna, spotpy and Dakota."""

import io

import numpy as np
import pandas as pd
import pytest
from pymoo.core.variable import Choice, Integer, Real

import deap_adaptive
from pymoo_adaptive import MOPSO, ParticleSwarm, as_problem, minimize, read_journal
from tests.storage.test_tables import started
from tests.support import individual_class

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

OPTUNA = """\
,number,value,duration,params_number,params_state,params_value,user_attrs_note,state
0,0,-7.5,0 days 00:00:00.002607,7.0,b,-0.75,"x, y",COMPLETE
1,1,99.0,0 days 00:00:00.000398,2.0,,-4.0,"x, y",PRUNED
2,2,,0 days 00:00:00.000274,7.0,b,-0.5,"x, y",FAIL
3,3,-18.25,0 days 00:00:00.000187,9.0,,3.0,"x, y",COMPLETE
4,4,,,,,-4.25,,RUNNING
5,5,,,,,,,WAITING
"""
NAMED = {
    "value": Real(bounds=(-5, 5)),
    "number": Integer(bounds=(1, 9)),
    "state": Choice(options=["a", "b", None]),
}
UNNAMED = [
    "number,value,params_x0,params_x1,state\n0,4.125,1.125,2,COMPLETE\n1,7,3,4,COMPLETE",
    "number,value_score,params_x1,params_x2,state\n0,4.125,1.125,2,COMPLETE\n1,7,3,4,COMPLETE",
    "like1,parx0,parx1,simulation_0,simulation_1,chain\n4.125,1.125,2,9,9,1.0\n7,3,4,8,8,1.0",
    "%eval_id interface   x1  x2  obj_fn \n1   NO_ID  1.125  2  4.125 \n2   NO_ID  3  4  7 \n",
    "%eval_id cdv_1 cdv_2 response_fn_1\n1 1.125 2 4.125\n2 3 4 7",
    "run,x0,x1,obj_fn\na,1.125,2,4.125\nb,3,4,7",
    "%x1 x2 obj_fn_1\n1.125 2 4.125\n3 4 7",
    "%eval_id interface x1 x2 f a b c d e\n1 A 1.125 2 4.125 0 0 0 0 0\n2 A 3 4 7 1 1 1 1 1",
]


def results(start, **problem):
    known = started(start, **problem)[0]
    return [(row.X if "vars" in problem else row.X.tolist(), *row.F, *row.G) for row in known]


@pytest.mark.parametrize("text", UNNAMED)
def test_an_export_loads_in_both_packages_in_the_users_sign(saved, text):
    path = saved(text)
    assert results(path) == [([1.125, 2], 4.125), ([3, 4], 7)]
    strategy = deap_adaptive.ParticleSwarm(-5, 5, 2, sampling=path, seed=1)
    strategy.generate(individual_class((1.0,)))
    assert (strategy.best[0], strategy.best[0].fitness.values) == ([3, 4], (7,))


def test_only_optunas_finished_trials_count(saved):
    flat = pd.read_csv(io.StringIO(OPTUNA), index_col=0)
    levels = pd.MultiIndex.from_tuples([(*name.split("_", 1), "")[:2] for name in flat])
    for start in (saved(OPTUNA), flat, flat.set_axis(levels, axis=1)):
        with pytest.warns(UserWarning, match="2 more have state='PRUNED' or 'RUNNING' or 'WAIT"):
            assert results(start, vars=NAMED, weights=(1,)) == [
                ({"value": -0.75, "number": 7, "state": "b"}, 7.5),
                ({"value": -0.5, "number": 7, "state": "b"}, np.inf),
                ({"value": 3.0, "number": 9, "state": None}, 18.25),
            ]


@pytest.mark.parametrize(
    "text",
    [
        "number,values_0,values_1,params_x0,params_x1,system_attrs_constraints,state\n"
        '0,5,6,1,2,"(np.float64(-1.0), 8)",COMPLETE',
        "like1,like2,parx0,parx1,chain,G0,G1\n5,6,1,2,1.0,-1,8",
        "%eval_id interface x1 x2 obj_fn_1 obj_fn_2 nln_ineq_con_1 nln_ineq_con_2\n"
        "1 NO_ID 1 2 5 6 -1 8",
    ],
)
def test_several_objectives_and_constraints(saved, text):
    shape = {"swarm": MOPSO, "weights": (-1, 1), "n_ieq_constr": 2}
    assert results(saved(text), **shape) == [([1, 2], 5, -6, -1, 8)]
    with pytest.raises(ValueError, match=r"columns (values_0|like1|obj_fn_1), .*another problem"):
        started(saved(text))


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("like1,parchain,parlike1,chain\n3,1,2,0", ("chain", "like1")),
        ("%eval_id interface interface F obj_fn\n7 0 1 2 3", ("interface", "F")),
        ("%eval_id interface status obj_fn\n7 1 2 3", ("interface", "status")),
        ("number,value,params_F,params_duration,duration\n0,3,1,2,4", ("F", "duration")),
        ("number,state,params_a,F\n1,2,5,3", ("number", "state", "params_a")),
        ("clock,x.clock,x.F,F\n4,1,2,3", ("clock", "F")),
    ],
)
def test_a_variable_may_be_named_like_a_programs_own_column(saved, text, names):
    variables = {name: Real(bounds=(0, 9)) for name in names}
    assert results(saved(text), vars=variables) == [(dict(zip(names, (1, 2, 5), strict=False)), 3)]


def test_an_exported_journal_reads_as_the_journal_does(saved, tmp_path):
    path = tmp_path / "run.jsonl"
    names = ["id", "status", "error", "generation", "started", "seconds", "clock", "F", "G"]
    names += ["Clock", "Status", "f", "value"]
    variables = {name: Real(bounds=(0, 50)) for name in names}
    shape = {"vars": variables | {"state": Choice(options=[min, "running"])}, "n_ieq_constr": 1}
    problem = as_problem(lambda x: np.nan if x["id"] < 9 else (x["clock"], -x["F"]), **shape)
    minimize(problem, ParticleSwarm(), ("n_eval", 20), seed=1, journal=path)
    for index in (True, False):
        table = saved(read_journal(path).to_csv(index=index))
        np.testing.assert_equal(results(table, **shape), results(path, **shape))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "id,a,F,status,error,generation,started,seconds,clock\n0,1,2,ok,,1,,3,4",
            "no column clock",
        ),
        ("value,params_a,params_clock,params_b\n1,1,1,1\n2,1,1,2", "varies params_b"),
        ("%eval_id a clock b obj_fn\n1 1 1 1 1\n2 1 1 2 2", "varies b"),
    ],
)
def test_an_export_of_other_variables_is_refused(saved, text, cause):
    with pytest.raises(ValueError, match=cause):
        started(saved(text), vars={"a": Real(bounds=(0, 9)), "clock": Real(bounds=(0, 9))})


def test_a_trial_that_lacks_a_variable_is_left_out(saved):
    text = "value,params_x0,params_x1,params_fixed,state\n1,2,,5,COMPLETE\n3,4,5,5,COMPLETE"
    with pytest.warns(UserWarning, match="line 2, has params_x1='', so the point is not whole"):
        assert results(saved(text)) == [([4, 5], 3)]


@pytest.mark.parametrize("heading", ["status", "state"])
def test_an_unfinished_row_supplies_no_value(heading):
    words = ["Complete.", "PRUNED", "halted", "TrialState.FAIL", None, "waiting"]
    frame = pd.DataFrame({"x0": range(6), "x1": 0, "F": [1, -5, -6, -7, 2, None], heading: words})
    with pytest.warns(UserWarning, match=f"{heading}='PRUNED' or 'halted'"):
        known, asked = started(frame)
    assert known.get("F").ravel().tolist() == [1, np.inf, 2] and asked[0].tolist() == [5, 0]
    with pytest.raises(ValueError, match=r"No row can be used.*PRUNED"):
        started(frame[1:3])


def test_another_kind_of_state_is_no_status(saved):
    assert results(saved("x0,x1,F,state\n1,2,3,liquid")) == [([1, 2], 3)]


@pytest.mark.parametrize("dropped", ["c", "Adam", "adamw", "none", True])
def test_rows_of_a_dropped_option_are_left_out(saved, tmp_path, dropped):
    def shape(*options):
        return {"vars": {"c": Choice(options=list(options)), "r": Real(bounds=(0, 1))}}

    path, kept = tmp_path / "run.jsonl", ("adam", None, 1)
    problem = as_problem(lambda x: x["r"], **shape(dropped, *kept))
    minimize(problem, ParticleSwarm(), ("n_eval", 20), seed=1, journal=path)
    rows = [row for row in results(path, **shape(dropped, *kept)) if row[0]["c"] is not dropped]
    for start in (path, saved(read_journal(path).to_csv())):
        with pytest.warns(UserWarning, match=f"c='?{dropped}'?, which is not among the options"):
            assert results(start, **shape(*kept)) == rows
        with pytest.raises(ValueError, match="No row can be used"):
            started(start, **shape("y", "z"))


def test_a_slip_is_told_from_a_dropped_option(saved):
    variables = {"metal": Choice(options=["steel", "brass"])}
    with pytest.warns(UserWarning, match="line 3, has metal='tin'"):
        assert results(saved("metal,F\nSteel,1\ntin,2"), vars=variables) == [
            ({"metal": "steel"}, 1)
        ]
    for cell, advice in (("stele", "write 'steel'"), ("", "use one of")):
        with pytest.raises(ValueError, match=f"line 3, has metal='{cell}': {advice}"):
            started(saved(f"metal,F\nbrass,1\n{cell},2"), vars=variables)
