"""Every example, and every Python block in the README and the docs, runs as a script."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SCRIPTS = {path.name: path.read_text("utf-8") for path in sorted(ROOT.glob("examples/*.py"))}
for page in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]):
    blocks = re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)
    SCRIPTS |= {f"{page.name}-{number}": block for number, block in enumerate(blocks, 1)}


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
