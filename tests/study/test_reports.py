"""A study's tests, tables and plots, on values that are given."""

import csv
import io
import itertools

import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.problems import get_problem
from scipy import stats

import pymoo_adaptive as pa
from pymoo_adaptive.study.folder.store import Plan
from pymoo_adaptive.study.reports.plots.ranking import groups_alike
from pymoo_adaptive.study.reports.statistics import holm, rank_sum_p, signed_rank_p


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    plt.close("all")


def study_of(values, weights=None):
    """From costs by problem, algorithm and seed. NaN is an infeasible run."""
    values = np.array(values, dtype=float)
    problems = {f"p{n}": {"n_obj": 1} for n in range(len(values))}
    for problem, weight in zip(problems.values(), weights or (), strict=False):
        problem["weights"] = [weight]
    names, seeds = "abcde"[: values.shape[1]], list(range(values.shape[2]))
    records = {
        (f"p{p}", names[a], seed): {"violation": 1.0}
        if np.isnan(value)
        else {"curve": [(1, value + 100), (5, value)], "violation": 0.0}
        for (p, a, seed), value in np.ndenumerate(values)
    }
    return pa.Study(Plan(problems, {name: {} for name in names}, seeds, 10, ""), records)


def study_of_fronts(fronts, weights=(-1, -1)):
    plan = Plan(
        {"p": {"n_obj": len(weights), "weights": weights}}, dict.fromkeys(fronts), [0], 9, ""
    )
    return pa.Study(plan, {("p", a, 0): {"fronts": [(9, F)]} for a, F in fronts.items()})


@settings(max_examples=10)
@given(seed=st.integers(0, 99), rounded=st.booleans(), n_seeds=st.sampled_from([3, 4]))
def test_no_verdict_depends_on_a_problems_units(seed, rounded, n_seeds):
    rng = np.random.default_rng(seed)
    values = rng.random((3, 3, n_seeds)).round(1 if rounded else 15)
    values[0, 0, 0] = np.nan
    scales, offsets = 10.0 ** rng.integers(-9, 9, (3, 1, 1)), rng.integers(-99, 99, (3, 1, 1))
    first, second = study_of(values), study_of(scales * (values + offsets))
    assert first.ranks().equals(second.ranks())
    for over in ("problems", "runs", "seeds"):
        assert first.tests(over=over).table("csv") == second.tests(over=over).table("csv")


@given(st.lists(st.integers(-4, 4).filter(bool), min_size=1, max_size=9))
def test_the_signed_rank_p_value_counts_every_choice_of_signs(differences):
    signed = np.sign(differences) * stats.rankdata(np.abs(differences))
    sums = np.array(list(itertools.product([-1, 1], repeat=len(signed)))) @ signed
    assert signed_rank_p(signed) == pytest.approx(np.mean(np.abs(sums) >= abs(signed.sum())))


@pytest.mark.parametrize("n_seeds", [14, 400])
def test_on_one_problem_the_paired_tests_are_scipys(n_seeds):
    values = np.random.default_rng(0).random((3, n_seeds)) + np.array([[0], [0.01], [0.9]])
    outcome = study_of([values]).tests(over="runs")
    assert (outcome.statistic, outcome.p_value) == pytest.approx(stats.friedmanchisquare(*values))
    expected = [stats.wilcoxon(*pair).pvalue for pair in itertools.combinations(values, 2)]
    assert outcome.pairs["p_value"].tolist() == pytest.approx(expected)
    assert outcome.pairs["better"].tolist() == ["", "a", "b"]
    assert holm(np.array([0.01, 0.04, 0.03, 0.005])) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_a_problem_on_which_the_runs_overlap_counts_less():
    clear, blurred = [[1, 2, 3], [4, 5, 6]], [[1, 4, 5], [2, 3, 6]]
    # The one loss has the least rank, so 2 of the 128 choices of signs go as far, on either side.
    assert study_of([clear] * 6 + [blurred]).tests().pairs["p_value"].item() == 4 / 128
    assert study_of([clear] * 6 + [clear[::-1]]).tests().pairs["p_value"].item() == 16 / 128


def test_each_problem_gets_its_own_verdict():
    values = np.random.default_rng(0).random((3, 2, 9))
    values[0, 0] += 0.9
    values[1, 0, :8] = np.nan
    pairs = study_of(values).tests(over="seeds").pairs
    expected = [stats.mannwhitneyu(*runs, method="exact").pvalue for runs in values[::2]]
    assert pairs["p_value"][::2].tolist() == pytest.approx(expected)
    assert pairs[["problem", "better"]].to_numpy().tolist() == [
        ["p0", "b"],
        ["p1", "b"],
        ["p2", ""],
    ]


@given(*[st.lists(st.integers(0, 3), min_size=1, max_size=5)] * 2)
def test_the_rank_sum_p_value_counts_every_division_of_the_runs(first, second):
    ranks = stats.rankdata(first + second) - (len(first + second) + 1) / 2
    sums = np.sum(list(itertools.combinations(ranks, len(first))), axis=1)
    expected = np.mean(np.abs(sums) >= abs(ranks[: len(first)].sum()))
    assert rank_sum_p(np.array(first), np.array(second)) == pytest.approx(expected)


@pytest.mark.parametrize("n", [10, 50])
def test_solved_against_unsolved_runs_is_fishers_exact_test(n):
    outcome = study_of([[[0] * n, [0] * (n - 4) + [1] * 4]]).tests(over="seeds")
    expected = stats.fisher_exact([[n, 0], [n - 4, 4]]).pvalue
    assert outcome.pairs["p_value"].item() == pytest.approx(expected)


@pytest.mark.parametrize("scale", [1, 0.1, 0.7, 1e-9])
def test_a_median_between_two_runs_ties_in_any_unit(scale):
    assert study_of(scale * np.array([[[1, 5], [3, 3]]])).ranks().tolist() == [1.5, 1.5]
    assert study_of(scale * np.array([[[1, 5], [3, 3 + 1e-12]]])).ranks().tolist() == [1, 2]


def test_three_runs_prove_nothing_even_if_they_tie():
    outcome = study_of([[[0, 0, 0], [1, 1, 1]]]).tests(over="seeds")
    assert outcome.pairs["p_value"].item() == pytest.approx(0.1)
    assert "too few runs" in outcome.table("latex")


def test_a_floor_may_differ_between_problems():
    study = study_of([[[1], [2]], [[1], [2]]])
    assert study.ranks(floor={"p0": 5}).tolist() == [1.25, 1.75]
    assert study.ranks(floor=-np.inf).tolist() == [1, 2]
    with pytest.raises(ValueError, match="a name in floor='q'"):
        study.ranks(floor={"q": 5})


RUNS = np.arange(5.0)
TABLED = [[RUNS, RUNS + 0.5, RUNS + 9], [RUNS + 9, RUNS, RUNS]]


def test_the_table_marks_ranks_and_explains():
    table, notes = study_of(TABLED).table("markdown", 2).split("\n\n")
    assert table.splitlines()[2:] == [
        "| p0 | **2.0e+00 (2.0e+00)** | 2.5e+00 (2.0e+00) | 1.1e+01 (2.0e+00) † |",
        "| p1 | 1.1e+01 (2.0e+00) † | **2.0e+00 (2.0e+00)** | **2.0e+00 (2.0e+00)** |",
        "| mean rank | 2.00 | **1.75** | 2.25 |",
    ]
    for phrase in ("interquartile range", "5 runs", "Lower is better", "Mann-Whitney"):
        assert phrase in notes
    latex = study_of(TABLED).table("latex", 2)
    assert r"p1 & 1.1e+01 (2.0e+00) \dag{} & \textbf{2.0e+00 (2.0e+00)}" in latex
    rows = list(csv.DictReader(io.StringIO(study_of(TABLED).table("csv"))))
    assert [row["significantly_worse"] for row in rows[:3]] == ["False", "False", "True"]


def test_an_equal_median_does_not_hide_a_significant_loss():
    row = study_of([[[0] * 20, [0] * 11 + [50] * 9]]).table("markdown", 1).splitlines()[2]
    assert row == "| p0 | **0e+00 (0e+00)** | 0e+00 (5e+01) † |"


def test_the_table_says_where_it_could_mislead():
    close = study_of([[[90], [90.001]], [[1], [2]]])
    assert "differ in later digits on p0." in close.table()
    assert "later digits" not in close.table(digits=6)
    unfinished = pa.Study(close._plan, dict(list(close._records.items())[:3]))
    assert "leave out p1" in unfinished.table()
    for worst, is_far in [(3, False), (90, True)]:
        study = study_of_fronts({"good": [[0, 1], [1, 0]], "poor": [[0, worst]]})
        assert ("reference point far out on p" in study.table()) == is_far
    assert max(map(len, close.table("latex").splitlines())) < 120


def test_the_table_gives_each_problems_direction_where_they_differ():
    lines = study_of(TABLED, weights=[1, -1]).table(digits=1).splitlines()
    assert [line.split()[-1] for line in lines[:3]] == ["better", "higher", "lower"]
    assert lines[1].split()[1:4] == ["-2e+00", "(2e+00)", "*"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("n_done", [0, 1, 7])
def test_an_unfinished_study_has_a_table(n_done):
    whole = study_of(TABLED)
    study = pa.Study(
        whole._plan, {cell: whole._records[cell] for cell in whole._plan.cells()[:n_done]}
    )
    assert ("/5 runs" in repr(study)) == bool(n_done)
    assert study.plot_final_values().shape == study.plot_convergence().shape == (2,)


def test_the_default_reference_lies_beyond_every_front():
    study = study_of_fronts({"good": [[0, 1], [0.8, 0]], "poor": [[0, 90], [1, 3]]})
    assert study.reference_points["p"] == pytest.approx([1.1, 99])


def test_the_hypervolume_is_read_often():
    study = pa.compare({"p": get_problem("zdt1")}, {"a": NSGA2(10)}, 1000, 1, progress=False)
    assert study.curves["n_eval"].tolist() == list(range(20, 1001, 20))


@pytest.mark.parametrize("n", [2, 4, 5, 7])
def test_the_panels_fill_their_figure_and_share_one_legend(n):
    panels = study_of([TABLED[0]] * n).plot_convergence()
    rows = {}
    for panel in panels:
        place = panel.get_subplotspec()
        rows[place.rowspan] = rows.get(place.rowspan, 0) + len(place.colspan)
    assert (len(panels), set(rows.values())) == (n, {place.get_gridspec().ncols})
    (legend,) = panels[0].figure.legends
    assert not any(panel.get_legend() for panel in panels)
    assert len({(line.get_linestyle(), line.get_marker()) for line in legend.get_lines()}) == 3


@pytest.mark.parametrize("plot", ["plot_convergence", "plot_final_values"])
def test_a_value_of_zero_stays_in_view(plot):
    ax = getattr(study_of([[[0, 0], [1e-6, 1e-2]]]), plot)()
    assert ax.get_yscale() == "symlog"
    assert ax.get_ylim()[0] < 0


@pytest.mark.parametrize(("weight", "optimum"), [(-1, 3), (1, -3)])
def test_the_gap_to_a_known_optimum_stops_at_the_floor(weight, optimum):
    ax = study_of([[[3], [3.5]]], [weight]).plot_convergence(optimum=optimum, floor=1e-8)
    assert [line.get_ydata()[-1] for line in ax.lines] == [1e-8, 0.5, 1e-8]
    assert ax.get_yscale() == "log"


def test_an_optimum_that_a_run_beats_gets_a_warning():
    with pytest.warns(UserWarning, match="'p0' reached 90, beyond optimum=0"):
        study_of([[[-90]]], [1]).plot_convergence(optimum=0, floor=1e-8)


def test_one_optimum_for_a_mixed_study_is_not_a_hypervolume():
    plan = Plan({"one": {"n_obj": 1}, "two": {"n_obj": 2}}, {"a": {}}, [0], 9, "")
    records = {("one", "a", 0): {"curve": [(9, 1)]}, ("two", "a", 0): {"fronts": [(9, [[1, 1]])]}}
    panels = pa.Study(plan, records).plot_convergence(optimum=0)
    assert [ax.get_ylabel() for ax in panels] == ["gap to the optimum", "hypervolume"]


def test_the_convergence_plot_leaves_the_axes_to_the_user():
    ax = plt.subplots()[1]
    ax.yaxis.set_major_formatter("{x:.1f}")
    study_of(TABLED).plot_convergence("p0", ax).set_xscale("log")
    assert 0.5 < ax.get_xlim()[0] < 5


def test_an_algorithm_without_a_median_curve_is_named():
    ax = study_of([[[1, np.nan, np.nan], [3, 4, 5]]]).plot_convergence()
    assert ax.texts[-1].get_text().endswith("\na: 1 of 3 have a value")


def test_the_diagram_says_what_its_bars_cannot_show():
    circular = np.repeat([[1, 2, 3], [2, 3, 1], [3, 1, 2]], [30, 15, 15], axis=0)[:, :, None]
    caption = study_of(circular).plot_critical_difference().get_xlabel()
    assert caption.startswith("Without a bar, but not significantly different: a and c.")
    assert "No pair can reach" in study_of(circular[:5]).plot_critical_difference().get_xlabel()


def test_final_values_count_the_runs_that_have_none():
    ax = study_of([[[1, 2, np.nan], [3, 4, 5]]]).plot_final_values()
    assert [label.get_text() for label in ax.get_xticklabels()] == ["a\n(1 without a value)", "b"]
    assert [ax.lines[2].get_ydata()[0], *ax.lines[3].get_ydata()] == [4, 3, 4, 5]


def test_fronts_are_drawn_in_their_own_sign_over_the_best_points():
    study = study_of_fronts({"a": [[1, -5], [2, -6]], "b": [[3, -4]], "c": []}, weights=(-1, 1))
    (panels,) = study.plot_fronts()
    assert [ax.lines[1].get_xydata().tolist() for ax in panels] == [[[1, 5], [2, 6]], [[3, 4]], []]
    assert panels[1].lines[0].get_xydata().tolist() == [[1, 5], [2, 6]]
    three = study_of_fronts({"a": [[0, 2, 4], [4, 0, 0]]}, weights=(-1, -1, -1)).plot_fronts()
    assert three[0, 0].lines[1].get_ydata()[:3].tolist() == [0, 1, 1]
    with pytest.raises(ValueError, match="one objective"):
        study_of(TABLED).plot_fronts()


def test_the_bars_of_the_critical_difference_diagram_follow_the_tests():
    values = np.random.default_rng(0).random((20, 4, 1)) + np.array([[0], [0], [5], [5]])
    study = study_of(values)
    bars = [line for line in study.plot_critical_difference().lines if line.get_linewidth() == 4]
    spans = np.array([line.get_xdata() for line in bars])
    assert spans.ravel() == pytest.approx(study.ranks().to_numpy(), abs=0.05)
    pairs = study.tests().pairs
    pairs["better"] = np.where(pairs["first"] + pairs["second"] == "ad", "a", "")
    assert groups_alike("abcd", pairs) == [(0, 2), (1, 3)]
