"""Link every public name that a page sets as code to its page in the API reference."""

import re
from typing import Any

from docutils import nodes
from sphinx.addnodes import desc_signature, pending_xref

import deap_adaptive
import pymoo_adaptive
from pymoo_adaptive import problems

_DEAP_PAGES = re.compile("deap|switching")
_PYMOO = {name: f"pymoo_adaptive.{name}" for name in pymoo_adaptive.__all__}
_PYMOO |= {name: f"pymoo_adaptive.problems.{name}" for name in problems.__all__}
_PYMOO |= {name: f"pymoo_adaptive.methods.{name}" for name in ("Method", "Parameters")}
_DEAP = {name: f"deap_adaptive.{name}" for name in deap_adaptive.__all__}
_DEAP["Loop"] = "deap_adaptive.baselines.Loop"
_STUDY = {
    f"{name}(": f"pymoo_adaptive.Study.{name}"
    for name in dir(pymoo_adaptive.Study)
    if not name.startswith("_")
}


def _target(literal: nodes.literal, page: str) -> str | None:
    before = literal.previous_sibling()
    if before is not None and before.astext().rstrip().endswith(("pymoo's", "DEAP's")):
        return None
    found = re.fullmatch(r"([\w.]+)(\(.*)?", literal.astext())
    if not found:
        return None
    name, call = found.groups()
    if name.startswith(("pymoo_adaptive.", "deap_adaptive.", "Study.")):
        return name if "_adaptive." in name else f"pymoo_adaptive.{name}"
    names = _PYMOO | _DEAP if _DEAP_PAGES.search(page) else _DEAP | _PYMOO
    return names.get(name) or _STUDY.get(f"{name.removeprefix('study.')}{(call or '')[:1]}")


def _link(app: Any, tree: nodes.document) -> None:
    page = app.env.docname
    for literal in list(tree.findall(nodes.literal)):
        if isinstance(
            literal.parent, pending_xref | nodes.reference | nodes.title | desc_signature
        ):
            continue
        if (target := _target(literal, page)) and target != page.removeprefix("api/"):
            link = pending_xref("", refdomain="py", reftype="obj", reftarget=target, refdoc=page)
            literal.replace_self(link)
            link += literal


def setup(app: Any) -> None:
    app.connect("doctree-read", _link)
