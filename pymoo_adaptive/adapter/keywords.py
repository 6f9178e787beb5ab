"""Notice keywords of `minimize` that mean nothing, which pymoo would store without a word."""

import difflib
from typing import Any

from ..core.parameters import RUN_KEYWORDS

_ALSO_PYMOOS = ("progress", "pf")
_COMMON = ("termination", "seed", "verbose", "callback", "save_history", *RUN_KEYWORDS)
_ADVICE = {
    **dict.fromkeys(RUN_KEYWORDS, "It belongs to pymoo_adaptive.minimize."),
    **dict.fromkeys(["budget", "n_eval", "n_evals"], 'Give termination=("n_eval", n).'),
    "n_gen": 'Give termination=("n_gen", n).',
    "n_jobs": "Give workers= to pymoo_adaptive.minimize.",
    "checkpoint": "Give a Checkpoint as callback=.",
}


def about_unknown(algorithm: Any, keywords: dict[str, Any]) -> str:
    """A message, or "" if the algorithm knows them all."""
    sentences = []
    for name in keywords:
        if name not in _ALSO_PYMOOS and not hasattr(algorithm, name):
            close = [f"Did you mean {n}?" for n in difflib.get_close_matches(name, _COMMON, 1)]
            sentences += [f"{name}= has no effect on {type(algorithm).__name__}."]
            sentences += [_ADVICE[name]] if name in _ADVICE else close
    return " ".join(sentences)
