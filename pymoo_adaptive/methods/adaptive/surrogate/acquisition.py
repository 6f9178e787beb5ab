"""How much a point is expected to gain, and a search for the one that gains most."""

import math
from collections.abc import Callable

import numpy as np

from pymoo_adaptive.core.space import Array, Space
from pymoo_adaptive.methods.parts.moves import crossover_mask, other_options, pick

from . import settings
from .posterior import Posterior

Score = Callable[[Array], Array]  # of unit coordinates. More is better


def log_expected_improvement(mean: Array, deviation: Array, best: float) -> Array:
    """Jones et al. (1998), in a form that does not underflow far from any gain."""
    from scipy.special import ndtr

    u = (best - mean) / deviation
    near = np.maximum(u, -5)
    gain = near * ndtr(near) + np.exp(-near * near / 2) / math.sqrt(2 * math.pi)
    return np.log(deviation * gain) - (np.minimum(u, -5) ** 2 - 25) / 2


def undominated_samples(rng: np.random.Generator, front: Array) -> tuple[Array, Array]:
    """Places that a `front` in the unit cube leaves undominated, and the volume each stands for.

    They lie on rays from the reference point, most of them just beyond where a ray leaves the
    front (Deng and Zhang, 2019).
    """
    n_obj, n_rays, n_depths = front.shape[1], settings.RAYS, settings.DEPTHS_PER_RAY
    rays = np.abs(rng.standard_normal((n_rays, n_obj)))
    if n_obj == 2:
        angles = (np.arange(n_rays) + rng.random()) * (np.pi / 2 / n_rays)
        rays = np.column_stack([np.cos(angles), np.sin(angles)])
    rays = np.maximum(rays / np.linalg.norm(rays, axis=1, keepdims=True), 1e-9)
    reference = 1 + settings.REFERENCE_MARGIN
    first = ((reference - front)[:, None] / rays).min(axis=2).max(axis=0).clip(0)
    last = (reference + settings.IDEAL_MARGIN) / rays.max(axis=1)
    shares = np.append(0, np.geomspace(settings.SHALLOWEST_DEPTH, 1, n_depths))
    edges = first[:, None] + np.maximum(last - first, 1e-9)[:, None] * shares
    depths = edges[:, :-1] + np.diff(edges) * rng.random((n_rays, n_depths))
    places = reference - depths[:, :, None] * rays[:, None]
    return places.reshape(-1, n_obj), np.diff(edges**n_obj).ravel()


def log_expected_volume(posterior: Posterior, z: Array, places: Array, volumes: Array) -> Array:
    """The hypervolume that each point is expected to add (Emmerich et al., 2006).

    It is the chance of dominating a place, summed over the undominated `places`. A logistic
    curve stands in for the normal one: it is quicker, and its tail forgives a model's errors.
    """
    odds = np.ones((len(z), len(places)), dtype=np.float32)
    for objective, values in enumerate(places.T):
        if (model := posterior.models.get(objective)) is not None:
            mean, deviation = model.predict(z)
            behind = (mean[:, None] - model.warp(values)) * (1.7 / deviation[:, None])
            odds *= 1 + np.exp(np.clip(behind, -17, 17).astype(np.float32))
    return np.log((1 / odds) @ volumes.astype(np.float32) + 1e-37).astype(float)


def neighbours(rng: np.random.Generator, space: Space, x: Array, sizes: Array) -> Array:
    """Each point with some of its variables changed, numbers by about its size."""
    rates = np.where(rng.random((len(x), 1)) < 0.5, 1, min(0.5, 2 / space.dims))
    steps = sizes[:, None] * rng.standard_normal(x.shape) * crossover_mask(rng, x.shape, rates)
    moved = x + steps * ~space.unordered
    # A slope may end on several bounds at once, which random steps would hardly ever hit.
    snapping = rng.random((len(x), 1)) < settings.SNAP_CHANCE
    near = np.abs(moved - moved.round()) < settings.SNAP_DISTANCE
    moved = np.where(snapping & near & ~space.unordered, moved.round(), moved)
    if space.unordered.any():
        switching = rng.random(x.shape) < settings.SWITCH_CHANCE / space.unordered.sum()
        moved = np.where(switching & space.unordered, other_options(rng, space, x), moved)
    return moved


def maximise(
    rng: np.random.Generator, space: Space, score: Score, elite: Array, reach: float, roam: bool
) -> Array:
    """Candidates from best to worst: near the `elite`, anywhere if `roam`, then near the best."""
    n = settings.FIRST_CANDIDATES
    x, a, b = (elite[pick(rng, len(elite), n)] for _ in range(3))
    lengths = rng.uniform(-0.5, 0.5, (n, 1))
    along = lengths * (rng.random((n, 1)) < settings.ALONG_CHANCE) * ~space.unordered
    sizes = reach * 10 ** rng.uniform(*settings.CANDIDATE_DECADES, n)
    x = neighbours(rng, space, x + along * (a - b), sizes)
    if roam:
        n_random = int(settings.RANDOM_CANDIDATES * n)
        x[:n_random] = rng.random((n_random, space.dims))
    x = space.encode(space.decode(x, rng))
    scores = score(x)
    for size in settings.REFINING_SIZES:
        n, leaders = settings.REFINING_CANDIDATES, np.argsort(-scores, kind="stable")
        parents = leaders[(rng.random(n) ** 2 * settings.REFINED_LEADERS).astype(int)]
        sizes = reach * size * 10 ** rng.uniform(-1, 0, n)
        new = space.encode(space.decode(neighbours(rng, space, x[parents], sizes), rng))
        x, scores = np.vstack([x, new]), np.append(scores, score(new))
    return x[np.argsort(-scores, kind="stable")]


def best_of_few(
    rng: np.random.Generator, space: Space, score: Score, good: Array, reach: float
) -> Array:
    """A few candidates from best to worst, whose variables lie near those of good points."""
    shape = settings.LOOSE_CANDIDATES, space.dims
    rows = np.where(
        rng.random(shape) < 0.5,
        rng.integers(len(good), size=(shape[0], 1)),
        rng.integers(len(good), size=shape),
    )
    x = good[rows, np.arange(space.dims)]
    moved = x + reach * settings.LOOSE_SIZE * rng.standard_normal(shape)
    moved = 2 * space.clip(moved) - moved
    switching = rng.random(shape) < settings.SWITCH_CHANCE
    x = np.where(space.unordered, np.where(switching, other_options(rng, space, x), x), moved)
    x = space.encode(space.decode(x, rng))
    return x[np.argsort(-score(x), kind="stable")]
