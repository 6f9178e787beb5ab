"""Iterated local search on bits, integers and categories (Lourenço, Martin and Stützle, 2003)."""

import numpy as np

from pymoo_adaptive.core.method import Proposal
from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array, Space
from pymoo_adaptive.methods.parts.moves import pick, whole_steps

from . import settings
from .part import Part

_SAME = 1e-12  # coordinates that differ only by rounding


class DiscreteSearch(Part):
    """Walks by moves of one variable each, and remembers what each move did to the outputs.

    Those `effects` say which move to try first, and which moves together should gain although
    none does alone, such as a swap in a knapsack. It also takes moves that change nothing, to cross
    plateaus. When it is stuck it is done or, if it `kicks`, jumps away from its best point.

    It proposes `size` points at a time, and more the longer its best point has stood: few of them
    will gain, so little is lost by not waiting for each, and much time is saved.

    Move `m` adds `steps[m]` to the coordinate `variables[m]`, which takes it to `ends[m]`. It was
    last tried at `tried_at[m]`. The `allowed` moves stay within the bounds.
    """

    def __init__(
        self,
        space: Space,
        rng: np.random.Generator,
        start: Points,
        allowance: float,
        kicks: bool,
        size: int,
    ) -> None:
        super().__init__(space, rng, start, allowance, limit=allowance)
        self.kicks, self.size = kicks, size
        # Beside real variables it has short turns, in which batches would save little.
        self.largest = settings.DISCRETE_LARGEST_BATCH if space.counts.max() < np.inf else 1
        moves = [
            (variable, step)
            for variable in np.flatnonzero(space.counts < np.inf).tolist()
            for step in self._steps_of(variable)
        ]
        self.variables, self.steps = np.array(moves).T
        self.effects = np.zeros((len(moves), start.outputs.width))
        self.tried_at = np.full(len(moves), -1)
        self.is_known = np.zeros(len(moves), dtype=bool)
        self.best_at = self.gained_at = self.moved_at = 0
        self.trust, self.fruitless = 0.5, 0.0
        self.combinations: set[tuple[int, ...]] = set()  # tried since the last move
        # A batch starts with these single moves, and then the combinations that promise a gain.
        self.singles, self.n_promised = np.arange(0), 0
        self.merged = start.x[:0]  # all changes of the last batch that did no harm, in one row
        self._stand_at(start)

    def _steps_of(self, variable: int) -> list[int]:
        count = int(self.space.counts[variable])
        if count > 2 and not self.space.unordered[variable]:
            return [-1, 1]
        return (1 + self.rng.permutation(count - 1)[: settings.DISCRETE_MAX_OPTIONS]).tolist()

    def propose(self) -> Proposal:
        x = self.at.x
        if self._is_stuck():
            self._stand_at(self.held)
            return x, self._scattered(self.size, settings.DISCRETE_LEAST_KICK)
        n = self._batch_size()
        merged = self.merged[: n - 1]
        self.singles, combinations = self._chosen(n - len(merged))
        self.tried_at[self.singles] = self.spent
        chosen = [*zip(self.singles.tolist(), strict=True), *combinations]
        rows = np.array([row for row, moves in enumerate(chosen) for _ in moves], dtype=int)
        moves = np.array([move for moves in chosen for move in moves], dtype=int)
        scattered = self._scattered(n - len(merged) - len(chosen), 2)
        return x, np.concatenate([self._moved(len(chosen), rows, moves), merged, scattered])

    def learn(self, points: Points) -> None:
        winner, self.merged = int(points.key.argmin()), self.merged[:0]
        if self._is_stuck():  # so this was a kick, which stands for better or worse
            kicked = (points.x[winner] != self.at.x[0])[self.variables]
            self.is_known[kicked] = False
            self._move_to(points[[winner]], gained=True)
            self.tried_at[kicked] = self.spent  # or the next moves would only undo it
            return
        if n := len(self.singles):
            with np.errstate(all="ignore"):
                effects = points.values[:n] - self.at.values
            finite = np.isfinite(effects).all(axis=1)
            moves = self.singles[finite]
            self.effects[moves], self.is_known[moves] = effects[finite], True
        for gained in (points.key[n : n + self.n_promised] < self.at.key).tolist():
            self.trust += settings.DISCRETE_TRUST_RATE * (gained - self.trust)
        self.fruitless += len(points)
        if points.key[winner] <= self.at.key[0] and not points.failed[winner]:
            self._advance(points, winner)
        self.done = not self.kicks and self._is_stuck()

    def _is_stuck(self) -> bool:
        patience = settings.DISCRETE_PATIENCE if self.kicks else settings.DISCRETE_SHORT_PATIENCE
        return self.fruitless > patience * len(self.steps)

    def _batch_size(self) -> int:
        grown = (self.spent - self.best_at) // self.space.dims
        # After a kick, gains come close together and each builds on the last.
        descending = 2 + self.spent - self.gained_at
        return max(int(min(grown, descending, self.largest, self.limit - self.spent)), self.size)

    def _stand_at(self, point: Points) -> None:
        self.at = point
        self.ends = whole_steps(self.space, point.x[0, self.variables], self.variables, self.steps)
        bounded = self.space.bounded[self.space.free][self.variables]
        self.allowed = (bounded <= ((self.ends > 0) & (self.ends < 1))).nonzero()[0]

    def _advance(self, points: Points, winner: int) -> None:
        """Go to the best of a batch, which is no worse than where it stands."""
        x, at = points.x, self.at
        harmless = (points.key <= at.key).nonzero()[0]
        if len(harmless) > 1:
            # A batch takes only one step, so that step is the longest, and the next tries them all.
            differs = x[harmless] != at.x
            lengths = differs.sum(axis=1) + self.rng.random(len(harmless))
            winner = harmless[(lengths * (points.key[harmless] == points.key[winner])).argmax()]
            merged = x[harmless[differs.argmax(axis=0)], np.arange(x.shape[1])]
            if (merged != x[winner]).any():
                self.merged = merged[None]
        # A plateau may yet lead somewhere.
        self.fruitless = max(self.fruitless - settings.DISCRETE_PLATEAU_CREDIT * len(harmless), 0)
        old, new = at.x[0, self.variables], x[winner, self.variables]
        changed, taken = (
            old != new,
            (self.is_known & (np.abs(self.ends - new) < _SAME)).nonzero()[0],
        )
        self._move_to(points[winner : winner + 1], bool(points.key[winner] < at.key[0]))
        self.tried_at[changed] = self.spent - 1
        # Of the variables that changed, only what undoes a known move is known.
        undoing = (np.abs(self.ends - old) < _SAME).nonzero()[0]
        rows, columns = (self.variables[undoing, None] == self.variables[taken]).nonzero()
        self.effects[undoing[rows]] = -self.effects[taken[columns]]
        self.is_known[changed] = False
        self.is_known[undoing[rows]] = True

    def _move_to(self, point: Points, gained: bool) -> None:
        self._stand_at(point)
        self.moved_at, self.combinations = self.spent, set()
        if gained:
            self.gained_at, self.fruitless = self.spent, 0.0
        if point.key[0] < self.held.key[0]:
            self.best_at = self.spent
        if point.key[0] <= self.held.key[0]:
            self.held = point

    def _predicted(self, effects: Array) -> Array:
        with np.errstate(all="ignore"):
            return Points.placeless(self.at.values + effects, self.at.outputs).key

    def _chosen(self, n: int) -> tuple[Array, list[tuple[int, ...]]]:
        """The single moves and the combinations among `n` candidates. The others are random."""
        rng, allowed, tried = self.rng, self.allowed, self.tried_at[self.allowed]
        unseen, fresh = tried < self.gained_at, tried < self.moved_at
        n_early = min(int(np.count_nonzero(unseen)), n)
        early, late = settings.DISCRETE_SINGLE_CHANCE
        n_singles = rng.binomial(n_early, early) + rng.binomial(n - n_early, late)
        n_singles = min(n_singles, int(np.count_nonzero(fresh)))
        n_guided = rng.binomial(n - n_singles, settings.DISCRETE_GUIDED_CHANCE)
        n_trusted = rng.binomial(n - n_guided, max(self.trust, settings.DISCRETE_LEAST_TRUST))
        combinations, self.n_promised = self._best_combinations(n_guided, n_trusted)
        n_singles = min(n_singles, n - len(combinations))
        if not n_singles:
            return allowed[:0], combinations
        # Since the last gain, the unknown and then the most promising. Then the longest untried.
        keys = tried + 0j
        if n_early:
            moves = allowed[unseen]
            keys[unseen] = np.where(self.is_known[moves], self._predicted(self.effects[moves]), -1)
        order = np.lexsort((rng.random(len(keys)), keys.imag, keys.real, ~unseen))
        return allowed[order[:n_singles]], combinations

    def _best_combinations(self, n_any: int, n_more: int) -> tuple[list[tuple[int, ...]], int]:
        """`n_any` untried ones, and `n_more` if they promise a gain. Also how many promise one."""
        known, wanted = self.allowed[self.is_known[self.allowed]], n_any + n_more
        if not wanted or len(known) < 2:
            return [], 0
        # Few of the combinations that gain are also feasible, so constraints call for more draws.
        times = min(wanted, settings.DISCRETE_LARGEST_BATCH) if self.at.constraints.size else 1
        n, most = times * settings.DISCRETE_COMBINATIONS, settings.DISCRETE_LARGEST_COMBINATION
        # A column for each, since NumPy is slow along short rows.
        moves = known[pick(self.rng, len(known), most * n)].reshape(most, n)
        lengths = 2 + pick(self.rng, most - 1, n)
        used = np.arange(most)[:, None] < lengths
        with np.errstate(all="ignore"):
            keys = self._predicted((self.effects[moves] * used[:, :, None]).sum(axis=0))
        variables = self.variables[moves]
        for k in range(1, most):
            keys[(variables[:k] == variables[k]).any(axis=0) & used[k]] = np.inf
        best = np.lexsort((keys.imag, keys.real))[: 10 + 2 * wanted]
        best = best[keys[best].real < np.inf]
        found: list[tuple[int, ...]] = []
        n_promised = 0
        promises = (keys[best] < self.at.key).tolist()
        drawn = zip(moves.T[best].tolist(), lengths[best].tolist(), promises, strict=True)
        for row, length, promised in drawn:
            if len(found) >= n_any + n_more * promised:
                break
            if (combination := tuple(sorted(row[:length]))) not in self.combinations:
                self.combinations.add(combination)
                found.append(combination)
                n_promised += promised
        return found, n_promised

    def _scattered(self, n: int, least: int) -> Array:
        """Points after random moves: mostly few, and now and then many (Doerr et al., 2017)."""
        if not (n and len(self.allowed)):
            return self.at.x.repeat(n, axis=0)
        counts = least * (1 - self.rng.random(n)) ** -settings.DISCRETE_TAIL
        counts = np.minimum(counts, max(len(self.allowed) // 2, least))
        rows = np.arange(n).repeat(counts.astype(int))
        return self._moved(n, rows, self.allowed[pick(self.rng, len(self.allowed), len(rows))])

    def _moved(self, n: int, rows: Array, moves: Array) -> Array:
        """`n` copies of the present point, with each of `moves` made in its one of `rows`."""
        x = self.at.x.repeat(n, axis=0)
        x[rows, self.variables[moves]] = self.ends[moves]
        return x
