"""Decide whether stored values still hold. Code and data raise a doubt, which a point settles."""

import warnings
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..core.description import Description
from ..core.points import Points
from ..core.signs import turned
from ..core.space import Array
from .identity import Identity, doubt_about

ENOUGH_REPEATS = 8  # to measure noise by
_NOISE = 5  # times the range of those repeats, since a run's best value is a lucky one
_ROUNDING = 1e-9  # relative
_NEAR_ZERO = 1e-12  # what rounding may leave of a value that cancels


class Verdict(NamedTuple):
    holds: bool | None  # None if it cannot be told
    reason: str = ""


class Sample(NamedTuple):
    """The stored `values` of a point, and a way to evaluate it now, which raises if it cannot."""

    values: Array
    evaluate: Callable[[], Array]
    leeway: Any = 0.0
    show: Callable[[Array], str] = str


def decide(difference: str, doubt: str, samples: Iterable[Sample], n_repeats: int) -> Verdict:
    """The one decision, for journals, checkpoints and studies.

    `difference` is that of the descriptions, and `doubt` that of the name, code or data. Where a
    sample's value differs, up to `n_repeats` more evaluations tell noise from a change.
    """
    if difference or not doubt:
        return Verdict(not difference, difference)
    verdict = Verdict(None, "no stored point can be evaluated again")
    for stored, evaluate, leeway, show in samples:
        try:
            found = [evaluate()]
            agrees = np.isclose(found[0], stored, rtol=_ROUNDING, atol=leeway).all()
            found += [evaluate() for _ in range(0 if agrees else n_repeats)]
        except (Exception, SystemExit) as error:
            return Verdict(None, f"its best point cannot be evaluated ({error})")
        if not agrees and np.isfinite(found).all() and (noise := np.ptp(found, axis=0)).any():
            if n_repeats < ENOUGH_REPEATS:
                return Verdict(None, "its values are noisy")
            centre = np.median(found, axis=0)
            agrees = np.isclose(centre, stored, rtol=_ROUNDING, atol=_NOISE * noise).all()
        if not agrees:
            both = f"had {show(stored)} and now gives {show(found[0])}"
            return Verdict(False, f"{doubt}, and its best point {both}")
        verdict = Verdict(True)
    return verdict


class Evidence(NamedTuple):
    """A run's stored `points`. `evaluate(row)` gives one of them anew, with its `extras`."""

    points: Points
    signs: Any
    evaluate: Callable[[int], Points]
    noisy: bool


def confirm(
    holder: str,
    stored: dict[str, Any],
    description: Description | None,
    identity: Identity,
    evidence: Callable[[], Evidence] | None,
    ways_on: tuple[str, str],
) -> str:
    """Refuse a run's stored values, or warn of them, as `decide` says. Returns any doubt.

    `stored` has the `problem` and the `identity` that gave them. Without `evidence` the user
    vouches for them. `ways_on` is the advice for another description, and for other values.
    """
    old, difference = stored.get("identity"), ""
    if description is not None:
        # Options that the evaluations change, such as fitted models, are known by their types.
        by_content = evidence is not None and "vars" not in (old or {}).get("changing", ())
        difference = description.difference(stored.get("problem") or {}, by_content)
    doubt = doubt_about(old, identity)
    if evidence is None and not difference:
        return doubt
    opening = f"{holder} may be of another problem: {doubt}"
    found = evidence() if evidence and doubt and not difference else None
    samples = [] if found is None or found.noisy else _best_of(found, opening)
    holds, reason = decide(difference, doubt, samples, n_repeats=int(identity["draws"]))
    if holds is False:
        raise ValueError(f"{holder} is of another problem: {reason}. {ways_on[not difference]}")
    if holds is None:
        reason = "its values are noisy" if found and found.noisy else reason
        warnings.warn(
            f"{opening}. That cannot be checked, since {reason}. Its values are kept, and are "
            "wrong if the problem now gives others.",
            stacklevel=3,
        )
    return doubt


def _best_of(evidence: Evidence, opening: str) -> list[Sample]:
    """The best point or, of several objectives, the one with the least sum of ranks."""
    points, signs = evidence.points, evidence.signs
    if points.failed.all():
        return []
    values, ranks = _with_own_cv(points, signs), points.F.argsort(axis=0).argsort(axis=0)
    row = np.lexsort([ranks.sum(axis=1), points.violation + values[:, -1]])[0]
    leeway = np.full(values.shape[1], _NEAR_ZERO)
    leeway[: len(signs)] *= np.abs(points.F[~points.failed]).max(axis=0).clip(max=1)
    warnings.warn(
        f"{opening}. To check, its best point is evaluated once more, outside the budget.",
        stacklevel=4,
    )

    def evaluate() -> Array:
        now = evidence.evaluate(row)
        if now.failed[0]:
            raise ValueError("it now gives NaN or infinity")
        _warn_of_other_outputs(points[[row]], now, opening)
        return _with_own_cv(now, signs)[0]

    return [Sample(values[row], evaluate, leeway, partial(_shown, points.outputs.names))]


def _with_own_cv(points: Points, signs: Any) -> Array:
    """The user's values, and then the CV that a problem may set for pymoo's algorithms, or 0."""
    extras: Any = [{}] * len(points) if points.extras is None else points.extras
    own = [np.ravel((extra or {}).get("CV", 0))[0] for extra in extras]
    return np.column_stack([turned(points.values, signs), own])


def _warn_of_other_outputs(stored: Points, now: Points, opening: str) -> None:
    """They do not steer the search and may well be timings, so they decide nothing."""
    old, new = (({} if p.extras is None else p.extras[0] or {}) for p in (stored, now))
    shared = old.keys() & new.keys() - {"CV"}
    pairs = {name: (np.ravel(old[name]), np.ravel(new[name])) for name in shared}
    changed = sorted(
        str(name)
        for name, (a, b) in pairs.items()
        if {a.dtype.kind, b.dtype.kind} <= {*"biuf"}
        and not (a.shape == b.shape and np.allclose(a, b, _ROUNDING, _NEAR_ZERO, equal_nan=True))
    )
    if changed and np.allclose(stored.values, now.values, _ROUNDING, _NEAR_ZERO):
        warnings.warn(
            f"{opening}. Its best point has the same objectives and constraints, but now gives "
            f"other values for {', '.join(changed)}. The stored points keep their old ones.",
            stacklevel=2,
        )


def _shown(names: list[str], values: Array) -> str:
    named = zip([*names, "CV"] if values[-1] else names, values, strict=False)
    return ", ".join(f"{name}={value:.12g}" for name, value in named)
