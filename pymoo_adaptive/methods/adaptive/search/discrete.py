"""Iterated local search on bits, integers and categories (Lourenço, Martin and Stützle, 2003)."""

import numpy as np

from pymoo_adaptive.core.method import Proposal
from pymoo_adaptive.core.points import Points
from pymoo_adaptive.core.space import Array, Space
from pymoo_adaptive.methods.parts.moves import pick, whole_steps

from . import settings
from .part import Part


def _values(points: Points) -> Array:
    return np.hstack([points.F, points.constraints])


class DiscreteSearch(Part):
    """Walks by moves of one variable each, and remembers what each move did to the outputs.

    Those `effects` say which move to try first, and which moves together should gain although
    none does alone, such as a swap in a knapsack. It also takes moves that change nothing, to cross
    plateaus. When it is stuck it is done or, if it `kicks`, jumps away from its best point.

    Move `m` adds `steps[m]` to the coordinate `variables[m]`. It was last tried at `tried_at[m]`.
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
        self.kicks, self.size, self.at = kicks, size, start
        moves = [
            (variable, step)
            for variable in np.flatnonzero(space.counts < np.inf).tolist()
            for step in self._steps_of(variable)
        ]
        self.variables, self.steps = np.array(moves).T
        self.effects = np.zeros((len(moves), start.outputs.width))
        self.tried_at = np.full(len(moves), -1)
        self.is_known = np.zeros(len(moves), dtype=bool)
        self.gained_at = self.moved_at = 0
        self.trust, self.fruitless = 0.5, 0.0
        self.combinations: set[tuple[int, ...]] = set()  # tried since the last move
        self.chosen: list[list[int]] = []
        self.is_promised: list[bool] = []

    def _steps_of(self, variable: int) -> list[int]:
        count = int(self.space.counts[variable])
        if count > 2 and not self.space.unordered[variable]:
            return [-1, 1]
        return (1 + self.rng.permutation(count - 1)[: settings.DISCRETE_MAX_OPTIONS]).tolist()

    def propose(self) -> Proposal:
        x = self.at.x
        ends = whole_steps(self.space, x[0, self.variables], self.variables, self.steps)
        allowed = self.space.bounded[self.space.free][self.variables] <= ((ends > 0) & (ends < 1))
        self.chosen, self.is_promised = [], []
        if self._is_stuck():
            return x, self._kicked()
        candidates = np.repeat(x, self.size, axis=0)
        for row in candidates:
            moves, promised = self._next_moves(np.flatnonzero(allowed))
            self.chosen.append(moves)
            self.is_promised.append(promised)
            row[self.variables[moves]] = ends[moves]
        return x, candidates

    def learn(self, points: Points) -> None:
        winner = int(points.key.argmin())
        if not self.chosen:  # a kick, which stands for better or worse
            kicked = (points.x[winner] != self.at.x[0])[self.variables]
            self.is_known[kicked] = False
            self._move_to(points[[winner]], gained=True)
            self.tried_at[kicked] = self.spent  # or the next moves would only undo it
            return
        with np.errstate(all="ignore"):
            effects = _values(points) - _values(self.at)
        gains = points.key < self.at.key
        outcomes = zip(self.chosen, effects, self.is_promised, gains, strict=True)
        for moves, effect, promised, gained in outcomes:
            if len(moves) == 1 and np.isfinite(effect).all():
                self.effects[moves], self.is_known[moves] = effect, True
            if promised:
                self.trust += settings.DISCRETE_TRUST_RATE * (gained - self.trust)
        self.fruitless += len(points)
        if points.key[winner] <= self.at.key[0] and not points.failed[winner]:
            self._turn_round(self.chosen[winner])
            self._move_to(points[[winner]], bool(gains[winner]))
            changed = np.isin(self.variables, self.variables[self.chosen[winner]])
            self.tried_at[changed] = self.spent - 1
        self.done = not self.kicks and self._is_stuck()

    def _is_stuck(self) -> bool:
        patience = settings.DISCRETE_PATIENCE if self.kicks else settings.DISCRETE_SHORT_PATIENCE
        return self.fruitless > patience * len(self.steps)

    def _move_to(self, point: Points, gained: bool) -> None:
        self.at, self.moved_at, self.combinations = point, self.spent, set()
        if gained:
            self.gained_at, self.fruitless = self.spent, 0.0
        else:  # a plateau may yet lead somewhere
            self.fruitless = max(self.fruitless - settings.DISCRETE_PLATEAU_CREDIT, 0)
        if point.key[0] <= self.held.key[0]:
            self.held = point

    def _turn_round(self, moves: list[int]) -> None:
        """After these moves, only what undoes them is known of their variables."""
        for move in moves:
            variable, step = self.variables[move], self.steps[move]
            effect, known = self.effects[move].copy(), self.is_known[move]
            own = self.variables == variable
            back = own & ((self.steps + step) % self.space.counts[variable] == 0)
            self.is_known[own] = False
            self.effects[back], self.is_known[back] = -effect, known

    def _predicted(self, effects: Array) -> Array:
        with np.errstate(all="ignore"):
            return Points.placeless(_values(self.at) + effects, self.at.outputs).key

    def _next_moves(self, allowed: Array) -> tuple[list[int], bool]:
        """The moves of one candidate, and whether their effects promise a gain."""
        rng, tried = self.rng, self.tried_at[allowed]
        known = allowed[self.is_known[allowed]]
        unseen, fresh = allowed[tried < self.gained_at], allowed[tried < self.moved_at]
        single = settings.DISCRETE_SINGLE_CHANCE[0 if len(unseen) else 1] * bool(len(fresh))
        chance = rng.random()
        trusting = rng.random() < max(self.trust, settings.DISCRETE_LEAST_TRUST)
        guided = chance >= single and rng.random() < settings.DISCRETE_GUIDED_CHANCE
        if (trusting or guided) and len(known) > 1:
            moves, promised = self._best_combination(known)
            if moves and (promised or guided):
                self.combinations.add(tuple(moves))
                return moves, promised
        if chance >= single:
            return self._random_moves(allowed, 2), False
        if len(unseen):
            keys = np.where(self.is_known[unseen], self._predicted(self.effects[unseen]), -1)
            move = unseen[np.lexsort((rng.random(len(unseen)), keys.imag, keys.real))[0]]
        else:
            move = fresh[self.tried_at[fresh].argmin()]
        self.tried_at[move] = self.spent
        return [int(move)], False

    def _best_combination(self, known: Array) -> tuple[list[int], bool]:
        n, most = settings.DISCRETE_COMBINATIONS, settings.DISCRETE_LARGEST_COMBINATION
        moves = known[pick(self.rng, len(known), n * most)].reshape(n, most)
        used = np.arange(most) < 2 + pick(self.rng, most - 1, n)[:, None]
        variables = np.sort(np.where(used, self.variables[moves], -1 - np.arange(most)), axis=1)
        keys = self._predicted((self.effects[moves] * used[:, :, None]).sum(axis=1))
        keys[(variables[:, 1:] == variables[:, :-1]).any(axis=1)] = np.inf
        for row in keys.argsort(kind="stable")[:10]:
            combination = sorted(moves[row, used[row]].tolist())
            if keys[row].real < np.inf and tuple(combination) not in self.combinations:
                return combination, bool(keys[row] < self.at.key[0])
        return [], False

    def _random_moves(self, allowed: Array, least: int) -> list[int]:
        """Mostly few, and now and then many (Doerr et al., 2017)."""
        n = int(least * self.rng.random() ** -settings.DISCRETE_TAIL) if len(allowed) else 0
        moves = self.rng.permutation(allowed)[: min(n, max(len(allowed) // 2, least))]
        return sorted(moves[np.unique(self.variables[moves], return_index=True)[1]].tolist())

    def _kicked(self) -> Array:
        self.at = self.held
        x = np.repeat(self.held.x, self.size, axis=0)
        for row in x:
            moves = self._random_moves(np.arange(len(self.steps)), settings.DISCRETE_LEAST_KICK)
            variables = self.variables[moves]
            row[variables] = whole_steps(self.space, row[variables], variables, self.steps[moves])
        return x
