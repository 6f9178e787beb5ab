"""Every example, and every Python block in the README and the docs, runs as a script."""

import os
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
EXAMPLES = {path.name: path.read_text("utf-8") for path in sorted(ROOT.glob("examples/*.py"))}
PAGES = {
    p.name: p.read_text("utf-8") for p in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
}
SCRIPTS = dict(EXAMPLES)
for page, text in PAGES.items():
    blocks = re.findall(r"^```python\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    new = [block for block in blocks if block not in EXAMPLES.values()]
    SCRIPTS |= {f"{page}-{number}": block for number, block in enumerate(new, 1)}


def test_the_pages_show_the_examples_as_they_are():
    pattern = r"<!-- example: (\w+) -->\s*```python\n(.*?)```"
    shown = dict(re.findall(pattern, "".join(PAGES.values()), re.DOTALL))
    assert len(shown) == 7
    assert shown == {name: EXAMPLES[f"{name}.py"] for name in shown}  # python -m benchmarks.manual


def test_the_api_index_lists_every_public_name():
    listed = {}
    for module, names in re.findall(r"currentmodule:: (\S+).*?\n\n(.*?)```", PAGES["api.md"], re.S):
        listed.setdefault(module, set()).update(names.split())
    assert len(listed) == 5
    assert listed == {module: set(import_module(module).__all__) for module in listed}


@pytest.mark.parametrize("name", SCRIPTS)
def test_it_runs_and_reports_a_result(name, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(SCRIPTS[name], "utf-8")
    run = subprocess.run(
        [sys.executable, "-W", "error::RuntimeWarning", script],
        cwd=tmp_path,
        env={**os.environ, "MPLBACKEND": "Agg", "PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    assert run.stdout.strip()
