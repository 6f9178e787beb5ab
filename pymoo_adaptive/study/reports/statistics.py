"""Rank tests between algorithms. None compares a number of one problem with one of another."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...core.space import Array
from . import tables

if TYPE_CHECKING:
    import pandas as pd

# For two algorithms and the problems or runs on which they differ: the rank of each difference.
Weigh = Callable[[str, str, "pd.Index"], Array]
_COLUMNS = ["first", "second", "wins", "ties", "losses", "p_value", "better"]
TOO_FEW = "No pair can reach"
_MOST_EXACT = 50_000  # the largest sum of ranks whose distribution is counted out
_MOST_STEPS = 5e7  # of counting out the rank sums of two samples, enough for 50 runs each
_SAME_SIZE = 1e-9  # differences that agree this closely tie, however a change of units rounds them


@dataclass
class Significance:
    """Whether the algorithms of a study differ by more than chance. Print it for a report.

    Attributes
    ----------
    statistic, p_value : float
        Friedman's test of whether any differ. NaN where it is not made.
    pairs : DataFrame
        For each pair: wins, ties and losses of the first, the test's `p_value`, Holm's `p_holm`,
        and the `better` one, or "" if the difference is not significant. With `over="seeds"` there
        is a row for each `problem` and pair, and every run is set against every run of the other.
    notes : list of str
        What limits the tests here.
    method : str
        A sentence that names the test.

    Examples
    --------
    >>> from pymoo.problems import get_problem
    >>> from pymoo_adaptive import Firefly, ParticleSwarm, compare
    >>> algorithms = {"swarm": ParticleSwarm(), "firefly": Firefly()}
    >>> study = compare({"sphere": get_problem("sphere")}, algorithms, 3000, 6, progress=False)
    >>> study.tests(over="runs").pairs["better"].tolist()
    ['swarm']
    """

    statistic: float
    p_value: float
    pairs: "pd.DataFrame"
    notes: list[str]
    method: str = ""

    def table(self, format: str = "text", digits: int = 3) -> str:
        """A row for each pair, and below it the method, Friedman's test and the notes.

        Parameters
        ----------
        format : {"text", "markdown", "latex", "csv"}
            Names are escaped for each. The CSV is `pairs`, with every digit.
        digits : int
            The significant digits of a p-value.
        """
        tables.check_format(format, digits)
        rows = [list(self.pairs), *self.pairs.to_numpy().tolist()]
        if format == "csv":
            return tables.as_csv(rows)
        texts = [
            [tables.number(cell, digits) if isinstance(cell, float) else str(cell) for cell in row]
            for row in rows
        ]
        notes = [self.method, "Wins, ties and losses are those of the first."]
        if not math.isnan(self.p_value):
            p_value = tables.number(self.p_value, digits)
            notes.append(f"Friedman: chi-square {self.statistic:.3g}, p = {p_value}.")
        return tables.WRITERS[format](texts, [*filter(None, notes), *self.notes])

    def __str__(self) -> str:
        return self.table()


def holm(p_values: Array) -> Array:
    """Holm's step-down correction for several tests."""
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)


def signed_rank_p(signed: Array) -> float:
    """The two-sided p-value of Wilcoxon's test. Unlike SciPy's, it stays exact under ties."""
    halves = np.rint(2 * np.abs(signed)).astype(int)
    lesser = min(halves[signed > 0].sum(), halves[signed < 0].sum())
    if halves.sum() > 2 * _MOST_EXACT:
        return math.erfc(abs(signed.sum()) / math.sqrt(2 * signed @ signed))
    chances = np.zeros(lesser + 1)  # of each sum of the ranks that a coin makes positive
    chances[0] = 1
    for half in halves.tolist():
        chances[half:] += chances[: max(len(chances) - half, 0)].copy()
        chances /= 2
    return min(2 * float(chances.sum()), 1.0)


def rank_sum_p(first: Array, second: Array) -> float:
    """The two-sided p-value of Mann and Whitney's test. Unlike SciPy's, it is exact under ties."""
    from scipy import stats

    first, second = sorted([first, second], key=len)
    ranks = np.rint(2 * stats.rankdata(np.concatenate([first, second]))).astype(int)
    ranks -= ranks.min()
    ranks //= max(np.gcd.reduce(ranks), 1)
    k, n = len(first), len(ranks)
    most = int(np.sort(ranks)[-k:].sum())
    if n * k * most > _MOST_STEPS:
        return float(stats.mannwhitneyu(first, second, method="asymptotic").pvalue)
    ways = np.zeros((k + 1, most + 1))  # to choose so many runs with such a sum of ranks
    ways[0, 0] = 1
    for rank in ranks.tolist():
        ways[1:, rank:] += ways[:-1, : most + 1 - rank].copy()
    distances = np.abs(n * np.arange(most + 1) - k * ranks.sum())
    return float(ways[k, distances >= distances[ranks[:k].sum()]].sum() / ways[k].sum())


def weigh_by_overlap(runs: "pd.DataFrame") -> Weigh:
    """A problem counts the more, the less the two algorithms' runs on it overlap."""
    from scipy import stats

    places = _places(runs)

    def weigh(a: str, b: str, problems: "pd.Index") -> Array:
        duels = (_duels(places[problem][a], places[problem][b]) for problem in problems)
        return stats.rankdata([abs(won - lost) / (won + tied + lost) for won, tied, lost in duels])

    return weigh


def weigh_within_problems(losses: "pd.DataFrame") -> Weigh:
    """A difference is ranked only among those of its own problem."""

    def weigh(a: str, b: str, runs: "pd.Index") -> Array:
        sizes = (losses[a] - losses[b]).loc[runs].abs().fillna(0)  # NaN where neither has a value
        return sizes.groupby(level="problem").transform(_ranks_of_sizes).to_numpy()

    return weigh


def _ranks_of_sizes(sizes: "pd.Series") -> Array:
    from scipy import stats

    distinct, which = np.unique(sizes, return_inverse=True)
    is_larger = np.append(False, distinct[1:] * (1 - _SAME_SIZE) > distinct[:-1])
    return stats.rankdata(is_larger.cumsum()[which])


def across_problems(ranks: "pd.DataFrame", weigh: Weigh, alpha: float) -> Significance:
    """Test a table of ranks with a row for each problem or run and a column for each algorithm."""
    import pandas as pd
    from scipy import stats

    n, k = ranks.shape
    statistic = p_value = math.nan
    notes = []
    if k < 3:
        notes.append("Friedman's test needs three algorithms or more, so it was left out.")
    elif n < 2:
        notes.append("Friedman's test needs two problems or more, so it was left out.")
    elif (ranks.nunique(axis=1) == 1).all():
        notes.append("All algorithms tie everywhere, so there is nothing to test.")
    else:
        statistic, p_value = stats.friedmanchisquare(*ranks.to_numpy().T)
        if p_value >= alpha:
            notes.append("Friedman's test finds no difference, so no pair is called better.")

    rows = []
    for a, b in itertools.combinations(ranks.columns, 2):
        signs = np.sign(ranks[a] - ranks[b])
        differ = signs[signs != 0]
        signed = differ.to_numpy() * (weigh(a, b, differ.index) if len(differ) else 0)
        counts = (int((signs == sign).sum()) for sign in (-1, 0, 1))
        rows.append((a, b, *counts, signed_rank_p(signed), a if signed.sum() < 0 else b))
    pairs = _corrected(pd.DataFrame(rows, columns=_COLUMNS), alpha)
    if p_value >= alpha:
        pairs["better"] = ""

    over_runs = "seed" in ranks.index.names
    if len(pairs) and n < (needed := math.floor(math.log2(2 * len(pairs) / alpha)) + 1):
        notes.append(
            f"{TOO_FEW} p < {alpha:g}: that takes {needed} paired results, not {n}. Add "
            + ("seeds." if over_runs else 'problems, or use tests(over="seeds").')
        )
    if pairs["ties"].any():
        notes.append("Ties share their rank, and are left out of Wilcoxon's test.")
    blocks = "runs" if over_runs else "problems"
    method = f"Wilcoxon's signed-rank test over {n} {blocks}, {_level(alpha)}"
    return Significance(float(statistic), float(p_value), pairs, notes, method)


def on_each_problem(runs: "pd.DataFrame", alpha: float) -> Significance:
    """Mann and Whitney's test of each pair's runs. Holm's correction stays within a problem."""
    import pandas as pd

    frames, too_few = [], []
    for problem, places in _places(runs).items():
        rows, least = [], 1.0
        for (a, first), (b, second) in itertools.combinations(places.items(), 2):
            won, tied, lost = _duels(first, second)
            least = min(least, 2 / math.comb(len(first) + len(second), len(first)))
            p_value = rank_sum_p(first, second) if won != lost else 1.0
            rows.append((a, b, won, tied, lost, p_value, a if won > lost else b))
        frames.append(_corrected(pd.DataFrame(rows, columns=_COLUMNS), alpha))
        frames[-1].insert(0, "problem", problem)
        too_few += [problem] * (len(rows) * least >= alpha)
    notes = []
    if too_few:
        where = "any problem" if len(too_few) == len(frames) else ", ".join(too_few)
        notes.append(f"There are too few runs to reach p < {alpha:g} on {where}. Add seeds.")
    empty = pd.DataFrame(columns=["problem", *_COLUMNS[:-1], "p_holm", "better"])
    pairs = pd.concat([frame for frame in frames if len(frame)] or [empty], ignore_index=True)
    method = f"Mann-Whitney test on each problem, {_level(alpha)}"
    return Significance(math.nan, math.nan, pairs, notes, method)


def _level(alpha: float) -> str:
    return f"with Holm's correction, at the level {alpha:g}."


def _corrected(pairs: "pd.DataFrame", alpha: float) -> "pd.DataFrame":
    pairs.insert(6, "p_holm", holm(pairs["p_value"].to_numpy(dtype=float)))
    pairs.loc[pairs["p_holm"] >= alpha, "better"] = ""
    return pairs


def _places(runs: "pd.DataFrame") -> dict[str, dict[str, Array]]:
    """By problem and algorithm, numbers that order the runs from the best."""
    place = runs.groupby(["loss", "violation"]).ngroup()
    found: dict[str, dict[str, Array]] = {}
    for (problem, name), rows in place.groupby([runs["problem"], runs["algorithm"]], sort=False):
        found.setdefault(problem, {})[name] = np.sort(rows.to_numpy())
    return found


def _duels(first: Array, second: Array) -> tuple[int, int, int]:
    """Of all pairs of a run from each, how many the first wins, ties and loses."""
    won, lost = int(first.searchsorted(second).sum()), int(second.searchsorted(first).sum())
    return won, len(first) * len(second) - won - lost, lost
