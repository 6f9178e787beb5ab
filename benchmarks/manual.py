"""Run the examples that the manual shows, and with --write put their output and pictures in it."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from .common import DOCS, ROOT, Command

SHOWN = re.compile(r"(<!-- example: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
PICTURES_ONLY = ["fronts", "predators", "search_state"]


def run(name: str, write: bool) -> str:
    """The example and its output, as Markdown."""
    script = ROOT / "examples" / f"{name}.py"
    with TemporaryDirectory() as folder:
        options = {"env": os.environ | {"MPLBACKEND": "Agg"}, "encoding": "utf-8"}
        output = subprocess.check_output([sys.executable, script], cwd=folder, **options)
        for picture in Path(folder).iterdir() if write else ():
            if picture.suffix in (".png", ".gif"):
                shutil.copy(picture, DOCS / "images")
    print(f"\n{name}\n\n{output}")
    return f"```python\n{script.read_text('utf-8')}```\n\n```text\n{output}```"


def main(command: Command) -> None:
    def filled(marked: re.Match[str]) -> str:
        return f"{marked[1]}\n{run(marked[2], command.write)}\n\n{marked[3]}"

    for page in sorted(DOCS.glob("*.md")):
        content = SHOWN.sub(filled, page.read_text("utf-8"))
        if command.write:
            page.write_text(content, "utf-8")
    for name in PICTURES_ONLY:
        run(name, command.write)


if __name__ == "__main__":
    main(Command(__doc__))
