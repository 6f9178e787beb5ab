"""Friedman's test, then Wilcoxon's signed-rank test with Holm's correction."""

import itertools
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..core.space import Array

if TYPE_CHECKING:
    import pandas as pd


@dataclass
class Significance:
    """Whether the algorithms of a study differ by more than chance. Print it for a report.

    Attributes
    ----------
    statistic, p_value : float
        Friedman's test of whether any differ. NaN where it cannot be made.
    pairs : DataFrame
        For each pair: wins, ties and losses of the first, Wilcoxon's `p_value`, Holm's `p_holm`,
        and the `better` one, or "" if the difference is not significant.
    notes : list of str
        What limits the tests here.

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

    def __str__(self) -> str:
        lines = [f"Friedman: chi-square {self.statistic:.3g}, p = {self.p_value:.3g}"]
        lines = [] if math.isnan(self.p_value) else lines
        if len(self.pairs):
            lines.append(self.pairs.to_string(index=False, float_format="{:.3g}".format))
        return "\n".join(lines + self.notes)


def holm(p_values: Array) -> Array:
    """Holm's step-down correction for several tests."""
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)


def significance(losses: "pd.DataFrame", ranks: "pd.DataFrame", alpha: float) -> Significance:
    """Test a table with a row for each problem or run and a column for each algorithm."""
    import pandas as pd
    from scipy import stats

    n, k = losses.shape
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
    for a, b in itertools.combinations(losses.columns, 2):
        signs = np.sign(ranks[a] - ranks[b]).to_numpy()
        sizes = np.nan_to_num((losses[a] - losses[b]).abs().to_numpy(), nan=1e-300, posinf=1e308)
        differences = (signs * np.maximum(sizes, 1e-300))[signs != 0]
        p = stats.wilcoxon(differences).pvalue if len(differences) > 1 else 1.0
        first_leads = np.sign(differences) @ stats.rankdata(np.abs(differences)) < 0
        counts = (int((signs == sign).sum()) for sign in (-1, 0, 1))
        rows.append((a, b, *counts, p, a if first_leads else b))
    columns = ["first", "second", "wins", "ties", "losses", "p_value", "better"]
    pairs = pd.DataFrame(rows, columns=columns)
    pairs.insert(6, "p_holm", holm(pairs["p_value"].to_numpy(dtype=float)))
    pairs.loc[(pairs["p_holm"] >= alpha) | (p_value >= alpha), "better"] = ""

    if len(pairs) and n < (needed := math.floor(math.log2(2 * len(pairs) / alpha)) + 1):
        notes.append(
            f"No pair can reach p < {alpha:g}: that takes {needed} paired results, not {n}. Add "
            + ("seeds." if "seed" in losses.index.names else 'problems, or use tests(over="runs").')
        )
    if pairs["ties"].any():
        notes.append("Ties share their rank, and are left out of Wilcoxon's test.")
    if np.isinf(losses.to_numpy()).any():
        notes.append("A result without a feasible point ranks last and counts as the largest loss.")
    return Significance(float(statistic), float(p_value), pairs, notes)
