"""Rerun the hybrid surrogate paper's table: median errors on CEC 2013."""

import pandas as pd

from pymoo_adaptive import OUPS, HybridSurrogatePSO, Study

from ..common import Command, values_after
from ..suites import cec
from .cells import printed, publish_cells, within

ALGORITHMS = {
    "pso": HybridSurrogatePSO(classifier=False, local_search=False),
    "oups": OUPS(),
    "hybrid": HybridSurrogatePSO(),
    "classifier_only": HybridSurrogatePSO(local_search=False),
}
# The errors on these span powers of ten from run to run, so their medians take more seeds.
SCATTERED = ["F1", "F3", "F7", "F19"]
SEEDS, SEEDS_OF_SCATTERED = {50: 3, 100: 1}, {50: 9, 100: 5}


def run(command: Command, n_var: int, seeds: int, only: list[str] | None = None) -> Study:
    problems = {name: p for name, p in cec(2013, n_var).items() if not only or name in only}
    # The paper runs the classifier alone only with 100 variables.
    names = list(ALGORITHMS)[: None if n_var == 100 else -1]
    algorithms = {name: ALGORITHMS[name] for name in names}
    seeds = 10 if command.full else seeds
    return command.compare(f"surrogates-{n_var}", problems, algorithms, 1000, seeds)


def claims(errors: pd.DataFrame) -> dict[str, str]:
    ranks = errors[["pso", "oups", "hybrid"]].rank(axis=1).mean()
    row = {"Mean ranks: plain, OUPS, hybrid": ", ".join(f"{rank:.2f}" for rank in ranks)}
    for rival, name in [("pso", "plain"), ("oups", "OUPS"), ("classifier_only", "classifier only")]:
        wins = (errors["hybrid"] < errors[rival]).sum()
        row[f"Hybrid beats {name}"] = str(wins) if errors[rival].notna().all() else ""
    return row


def main(command: Command) -> None:
    cells, verdicts, tests = [], {}, []
    for n_var in map(int, command.parts):
        study = run(command, n_var, SEEDS[n_var])
        scattered = run(command, n_var, SEEDS_OF_SCATTERED[n_var], SCATTERED)
        for n_eval in (500, 1000):
            ours = values_after(study, n_eval, "median").reindex(columns=list(ALGORITHMS))
            ours.update(values_after(scattered, n_eval, "median"))
            paper = printed("hybrid-surrogate-pso").query(
                f"n_var == {n_var} and evaluations == {n_eval}"
            )
            paper = paper.set_index("function")[list(ALGORITHMS)]
            both = pd.DataFrame({"ours": ours.stack(), "paper": paper.stack()}).dropna()
            both = both.rename_axis(["function", "column"]).reset_index()
            cells.append(both.assign(n_var=n_var, evaluations=n_eval))
            verdicts[f"D = {n_var}, {n_eval:,}, ours"] = claims(ours)
            verdicts[f"D = {n_var}, {n_eval:,}, paper"] = claims(paper)
        pairs = study.tests().pairs.query("first == 'hybrid' or second == 'hybrid'")
        tests.append(pairs.assign(D=n_var).set_index("D").drop(columns="p_value"))
    frame = pd.concat(cells, ignore_index=True)
    frame["match"] = within(frame, 2.5)
    publish_cells(command, "surrogates", frame, ["column", "n_var", "evaluations"])
    command.publish("surrogates claims", pd.DataFrame(verdicts).T)
    command.publish("surrogates tests", pd.concat(tests))


if __name__ == "__main__":
    main(Command(__doc__, ["50", "100"]))
