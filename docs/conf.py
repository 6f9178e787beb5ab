"""Sphinx's settings for `make docs`."""

import inspect
import sys
from pathlib import Path
from typing import Any

from pymoo_adaptive import __version__
from pymoo_adaptive.core.parameters import Checked

sys.path.insert(0, str(Path(__file__).with_name("_extensions")))

project = "pymoo-adaptive"
release = __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]
extensions += ["api_links", "mathml"]
html_math_renderer = "mathml"
templates_path = ["_templates"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
autodoc_typehints = "none"
autodoc_inherit_docstrings = False
autodoc_default_options = {"exclude-members": "method"}
napoleon_use_ivar = True
napoleon_use_param = False  # keeps parameters that share a description on one line
default_role = "literal"
html_theme = "furo"
html_theme_options = {"light_css_variables": {"code-font-size": "72%"}}  # 100 columns fit
html_title = f"{project} {release}"
html_show_copyright = False


def _signature(app: Any, what: str, name: str, obj: Any, *rest: Any) -> tuple[str, None] | None:
    """Sphinx would show `__new__`, which only checks the keywords."""
    if not (isinstance(obj, type) and issubclass(obj, Checked)):
        return None
    parameters = [p.replace(annotation=p.empty) for p in inspect.signature(obj).parameters.values()]
    return str(inspect.Signature(parameters)), None


def setup(app: Any) -> None:
    app.connect("autodoc-process-signature", _signature)
