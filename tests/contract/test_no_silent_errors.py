"""A resumed run is the same run, of the same problem, or the user is told."""

import operator
import pickle
import random
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from deap import algorithms, base, tools
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.mopso_cd import MOPSO_CD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.cmaes import CMAES
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.nelder import NelderMead
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.callback import Callback, CallbackCollection
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.termination import MultipleCriteria, TerminateIfAny
from pymoo.core.variable import Choice, Real
from pymoo.optimize import minimize
from pymoo.parallelization.dask import DaskParallelization
from pymoo.problems import get_problem
from pymoo.termination import get_termination
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.termination.max_gen import MaximumGenerationTermination
from pymoo.util.archive import MultiObjectiveArchive

import deap_adaptive as da
import pymoo_adaptive as pa
from pymoo_adaptive import Callbacks, Checkpoint, resume
from tests.support import Objective, Watched, individual_class, strategy, toolbox_for, watched


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.checkpoint"


class Shifted(ElementwiseProblem):
    def __init__(self, shift=1.0, delay=0.0, **options):
        super().__init__(n_var=2, xl=-5, xu=5, **options)
        self.shift, self.delay, self.calls = shift, delay, 0

    def _evaluate(self, x, out, *args, **kwargs):
        time.sleep(self.delay)
        self.calls += 1
        out["F"] = ((x - self.shift) ** 2).sum()


class CutAtFour(Callback):
    def notify(self, algorithm):
        if algorithm.n_gen == 4:
            raise InterruptedError


def saved(path, problem, budget=40, searcher=None):
    searcher = searcher or pa.ParticleSwarm()
    return minimize(problem, searcher, ("n_eval", budget), seed=1, callback=Checkpoint(path))


def in_deap(path, budget=100, weights=None, famous=None, resume=True, **options):
    searcher = strategy("ParticleSwarm", seed=1, **options)
    toolbox = toolbox_for(searcher, watched("Firefly"), weights)
    da.eaAdaptive(toolbox, budget, famous, checkpoint=path, resume=resume)
    return searcher


def unbounded_archive():
    return MultiObjectiveArchive(max_size=1000, truncate_size=900)


@pytest.mark.parametrize(
    "make",
    [
        lambda: pa.MOPSO(20, archive=unbounded_archive()),
        lambda: NSGA2(20, archive=unbounded_archive()),
        lambda: MOPSO_CD(10),
        lambda: MOEAD(np.array([[k / 9, 1 - k / 9] for k in range(10)]), n_neighbors=4),
        lambda: DE(20),
        lambda: PSO(10),
        NelderMead,
    ],
)
def test_any_algorithm_resumes_exactly_with_its_archive(make, path):
    several = "MO" in type(make()).__name__ or isinstance(make(), NSGA2)
    problem = get_problem("zdt1" if several else "rosenbrock", n_var=4)
    whole = minimize(problem, make(), ("n_gen", 8), seed=1)
    with pytest.raises(InterruptedError):
        callback = Callbacks(Checkpoint(path, every_evals=1), CutAtFour())
        minimize(problem, make(), ("n_gen", 8), seed=1, callback=callback)
    for resumed in (resume(path).run(), resume(path).run()):  # the second is of a finished run
        assert np.array_equal(resumed.F, whole.F)
        if whole.archive is not None:
            assert np.array_equal(resumed.archive.get("F"), whole.archive.get("F"))
            assert resumed.archive.max_size == whole.archive.max_size


def test_our_algorithm_keeps_its_archive_in_a_pickle():
    searcher = pa.MOPSO(20, archive=unbounded_archive())
    searcher.setup(get_problem("zdt1", n_var=4), termination=("n_gen", 4), seed=1).next()
    twin = pickle.loads(pickle.dumps(searcher))
    assert np.array_equal(twin.run().archive.get("F"), searcher.run().archive.get("F"))


def test_cmaes_is_announced_at_the_start_and_refused_at_the_resume(path):
    callback = Callbacks(CutAtFour(), Checkpoint(path, every_evals=1))
    with pytest.warns(UserWarning, match="cannot resume it"), pytest.raises(InterruptedError):
        minimize(get_problem("sphere"), CMAES(), ("n_gen", 9), seed=1, callback=callback)
    with pytest.raises(ValueError, match="cannot go on"):
        resume(path)
    best = resume(path, ("n_eval", 1)).result()
    assert get_problem("sphere").evaluate(best.X) == pytest.approx(best.F)


def test_feedback_after_the_checkpoint_is_saved_or_warned_of(path):
    def run(collection, *more):
        callback = collection(Checkpoint(path, every_evals=1, overwrite=True), feedback, *more)
        return minimize(Shifted(), DE(20), ("n_gen", 9), seed=1, callback=callback).F

    feedback = pa.Feedback("F", 0.2, 1.5, 0.2)
    with pytest.warns(UserWarning, match="Put it last"):
        whole = run(CallbackCollection)
    with pytest.raises(InterruptedError):
        run(Callbacks, CutAtFour())
    assert whole == resume(path).run().F


def test_a_client_or_an_excluded_attribute_is_announced_and_asked_for(path):
    with ThreadPoolExecutor(1) as client:  # pymoo's runner only calls `submit`
        for lost, options in [
            ("Dask client", {"elementwise_runner": DaskParallelization(client)}),
            ("attribute shift", {"exclude_from_serialization": ["shift"]}),
        ]:
            with pytest.warns(UserWarning, match=f"cannot hold the problem's {lost}"):
                saved(path, Shifted(**options))
            with pytest.raises(ValueError, match=f"lost its {lost}"):
                resume(path)
            assert resume(path, ("n_eval", 60), problem=Shifted(**options)).run().F < 5
            path.unlink()


def test_what_cannot_be_pickled_is_announced(path):
    with pytest.warns(UserWarning, match=r"resume\(path, problem=\.\.\.\)"):
        saved(path, watched("Firefly", lambda X: X[:, 0]))


class Material(ElementwiseProblem):
    def __init__(self, options=("steel", "wood"), names="ab"):
        sizes = {name: Real(bounds=(0, 1)) for name in names}
        super().__init__(vars={"m": Choice(options=list(options)), **sizes})

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = len(x["m"]) + x["a"] - x["b"]


@pytest.mark.parametrize("make", [pa.AdaptiveSearch, lambda: pa.ParticleSwarm(8)])
def test_variables_in_another_order_are_refused(make, path):
    saved(path, Material(), searcher=make())
    with pytest.raises(ValueError, match=r"m has the options \['steel', 'wood'\]"):
        resume(path, problem=Material(("wood", "steel")))
    with pytest.raises(ValueError, match="order counts"):
        resume(path, problem=Material(names="ba"))


def test_other_weights_are_refused_wherever_they_come_in(path):
    searcher = in_deap(path)
    with pytest.raises(ValueError, match=r"checkpoint .* signs \[-1.0\]"):
        in_deap(path, weights=(1.0,))
    with pytest.raises(ValueError, match="sampling has weights"):
        in_deap(None, weights=(1.0,), resume=False, sampling=searcher.best)
    with pytest.raises(ValueError, match="new individuals has weights"):
        searcher.generate(individual_class((1.0,)))
    assert in_deap(path, weights=(-3.0,)).best[0].fitness.values == pytest.approx(
        searcher.best[0].fitness.values
    )


@pytest.mark.parametrize(
    "options",
    [{}, {"feedback": da.Feedback("w", 0.5, 0.6, 0.05)}, {"eliminate_duplicates": True}],
)
def test_deap_refuses_other_settings_and_the_file_stays_protected(options, path):
    feedback = {"feedback": da.Feedback("w", 0.1, 0.9, 0.01)}
    in_deap(path, **feedback)
    before = path.read_bytes()
    options = feedback | options if "eliminate_duplicates" in options else options
    toolbox = toolbox_for(strategy("ParticleSwarm", **options), watched("Firefly"))
    with pytest.raises(ValueError, match=r"holds a run with (feedback|eliminate_duplicates)="):
        da.eaAdaptive(toolbox, 200, checkpoint=path, resume=True)
    with pytest.raises(FileExistsError):
        da.eaAdaptive(toolbox, 200, checkpoint=path)
    assert path.read_bytes() == before
    assert in_deap(path, 200, **feedback).n_eval == 200


@pytest.mark.parametrize("container", ["list", "numpy"])
def test_the_hall_of_fame_keeps_attributes_and_outlives_a_call_without_it(container, path):
    def evaluate(individual):
        individual.mesh = f"mesh {individual[0]}"
        return (abs(individual[0]),)

    halls = [tools.HallOfFame(3), None, tools.HallOfFame(3)]
    for famous in halls:
        toolbox = toolbox_for(strategy("Firefly"), watched("Firefly"), container=container)
        toolbox.register("evaluate", evaluate)
        da.eaAdaptive(toolbox, 60, famous, checkpoint=path, resume=True)
    assert [one.mesh for one in halls[2]] == [f"mesh {one[0]}" for one in halls[0]]
    assert halls[2].similar is operator.eq


class StopEarly(Callback):
    def notify(self, algorithm):
        if algorithm.n_gen == 2:
            algorithm.termination.terminate()


@pytest.mark.parametrize("make", [pa.ParticleSwarm, lambda: GA(20)])
def test_a_run_that_was_told_to_stop_stays_stopped(make, path):
    callback = Callbacks(StopEarly(), Checkpoint(path))
    minimize(Shifted(), make(), ("n_eval", 1000), callback=callback)
    assert resume(path).run().problem.calls == 60
    assert resume(path, ("n_eval", 100)).run().problem.calls == 100


def test_the_second_of_two_writers_is_refused(path):
    first, second = (
        pa.ParticleSwarm(callback=Checkpoint(path, every_evals=1), seed=seed).setup(Shifted())
        for seed in (1, 2)
    )
    first.next()
    with pytest.raises(FileExistsError, match="Another run"):
        second.next()
    rival = resume(path)
    first.next()
    with pytest.raises(FileExistsError, match="Another run"):
        rival.next()
    assert np.array_equal(resume(path).pop.get("X"), first.pop.get("X"))
    assert list(path.parent.iterdir()) == [path]


def test_two_checkpoints_of_one_run_resume_together(tmp_path):
    a, b = tmp_path / "a", tmp_path / "b"
    both = Callbacks(Checkpoint(a), Checkpoint(b))
    minimize(Shifted(), pa.ParticleSwarm(), ("n_eval", 40), callback=both)
    resume(a, ("n_eval", 80)).run()
    assert resume(a).evaluator.n_eval == resume(b).evaluator.n_eval == 80
    b.unlink()
    saved(b, Shifted())
    with pytest.raises(FileExistsError):
        resume(a, ("n_eval", 120)).run()


def test_a_link_and_the_permissions_stay(path):
    saved(path, Shifted())
    path.chmod(0o600)
    mode = path.stat().st_mode
    (link := path.with_name("link")).symlink_to(path)
    resume(link, ("n_eval", 80)).run()
    assert link.is_symlink()
    assert (resume(path).evaluator.n_eval, path.stat().st_mode) == (80, mode)


@pytest.mark.parametrize(
    ("make", "name"),
    [(NSGA2, "mating.mutation.eta"), (NSGA2, "mating.crossover.prob"), (GA, "mutation.prob")],
)
def test_feedback_leaves_pymoos_defaults_alone(make, name):
    def value(searcher):
        return operator.attrgetter(f"mating.{name.removeprefix('mating.')}.value")(searcher)

    before, searcher = value(make()), make(20)
    problem = get_problem("zdt1" if make is NSGA2 else "sphere", n_var=5)
    feedback = pa.Feedback(name, low=0.1, high=0.5, step=0.1)
    minimize(problem, searcher, ("n_gen", 5), seed=1, callback=feedback, copy_algorithm=False)
    assert value(make()) == before
    assert value(searcher) <= 0.5


class Both(MultipleCriteria):
    def _update(self, algorithm):
        return min(part.update(algorithm) for part in self.criteria)


class AtLeast(MaximumGenerationTermination):
    def _update(self, algorithm):
        return min(super()._update(algorithm), algorithm.evaluator.n_eval / 400)


class Twice(MaximumFunctionCallTermination):
    def has_terminated(self):
        return self.perc >= 2


@pytest.mark.parametrize(
    "stop",
    [
        Both(get_termination("n_gen", 3), get_termination("n_eval", 400)),
        AtLeast(3),
        TerminateIfAny(AtLeast(3), get_termination("n_eval", 1000)),
        Twice(200),
    ],
)
def test_a_users_termination_is_obeyed_as_pymoo_obeys_it(stop):
    for searcher in (GA(20), pa.ParticleSwarm(20)):
        assert minimize(Shifted(), searcher, stop, seed=1).problem.calls == 400


def test_a_users_limit_on_evaluations_is_still_exact():
    class Mine(MaximumFunctionCallTermination):
        def _update(self, algorithm):
            return super()._update(algorithm)

    assert minimize(Shifted(), pa.ParticleSwarm(), Mine(110)).problem.calls == 110


def test_a_second_setup_forgets_a_used_up_space():
    searcher = pa.ParticleSwarm(eliminate_duplicates=True, termination=("n_eval", 500))
    for up, expected in [(2, 9), (200, 500)]:
        problem = Watched(Objective(), low=0, up=up, size=2, vtype=int)
        searcher.setup(problem).run()
        assert len(problem.seen) == expected


@pytest.mark.parametrize("name", ["feasible", "feas", "f", "cv", "x", "CV"])
def test_an_output_with_a_reserved_name_fails_at_once(name):
    class Own(Watched):
        def _evaluate(self, X, out, *args, **kwargs):
            super()._evaluate(X, out)
            out[name] = X[:, 0] > 0

    with pytest.raises(ValueError, match=rf'out\["{name}"\]'):
        minimize(problem := Own(Objective()), pa.ParticleSwarm(), ("n_eval", 1000))
    assert len(problem.seen) == 20


def test_ctrl_c_passes_a_handler_that_chains_to_ours():
    def evaluate(individual):
        if not chained:  # as a library does that is first imported inside the objective
            chained.append(signal.signal(signal.SIGINT, lambda *args: chained[0](*args)))
        if len(chained) > 1:
            signal.raise_signal(signal.SIGINT)
        return (0.0,)

    chained, original = [], signal.signal(signal.SIGINT, signal.default_int_handler)
    toolbox = toolbox_for(strategy("Firefly"), watched("Firefly"))
    toolbox.register("evaluate", evaluate)
    try:
        da.eaAdaptive(toolbox, 40)
        chained.append("fire")
        with pytest.raises(KeyboardInterrupt):
            da.eaAdaptive(toolbox, 80)
    finally:
        signal.signal(signal.SIGINT, original)


def test_chapters_have_a_row_for_a_generation_that_failed():
    calls = iter(range(1000))
    stats = tools.MultiStatistics(fit=tools.Statistics(lambda one: one.fitness.values))
    stats.register("min", np.min)
    toolbox = toolbox_for(strategy("Firefly"), watched("Firefly"))
    toolbox.register("evaluate", lambda x: (np.nan if next(calls) < 25 else 1.0,))
    _, log = da.eaAdaptive(toolbox, 60, stats=stats)
    assert log.chapters["fit"].select("gen", "min") == ([0, 1, 2], [None, 1, 1])
    assert "min" in str(log)


@pytest.mark.parametrize("kind", [int, bool])
def test_the_screen_keeps_the_type_of_genes(kind):
    random.seed(1)
    toolbox = base.Toolbox()
    toolbox.register("evaluate", lambda genes: (sum([3, 1][gene] for gene in genes),))
    toolbox.register("mate", tools.cxTwoPoint)
    toolbox.register("mutate", tools.mutFlipBit, indpb=0.2)
    toolbox.register("select", tools.selTournament, tournsize=2)
    toolbox.register("map", da.SurrogateScreen().map)
    make = individual_class((-1.0,))
    population = [make(kind(random.getrandbits(1)) for _ in range(6)) for _ in range(20)]
    algorithms.eaSimple(population, toolbox, 0.5, 0.5, 5, verbose=False)
    assert {type(gene) for individual in population for gene in individual} == {kind}
