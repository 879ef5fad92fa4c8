"""Store fresh outputs, from the real data, in the checkout's notebooks: ``make refresh``."""

import re
import shutil
import sys
import tempfile
from pathlib import Path

import joblib

from helpers import paths
from helpers.errors import BarentsError
from helpers.publishing import notebooks, progress, request

ABSTRACTS = ("README.md", "book/intro.md")  # the pages that repeat the findings
FINDINGS = re.compile(r"(?<=<!-- findings -->\n).*(?=<!-- /findings -->)", re.DOTALL)


def refresh(names: list[str]) -> None:
    """Execute the chapters, and overwrite their notebooks and what is drawn from them."""
    requests = [request.prepare(name) for name in names]
    if any(each.loaded.stand_in for each in requests):
        raise BarentsError("Stored outputs must come from the real data: see `barents data`.")
    with tempfile.TemporaryDirectory(prefix="barents-") as scratch:
        for last in (False, True):
            work = {
                Path(scratch, each.name): each
                for each in requests
                if notebooks.reads_results(each.notebook) == last
            }
            progress.execute_all(work, joblib.cpu_count())
            for folder in work:
                shutil.copyfile(folder / f"{folder.name}.ipynb", notebooks.find(folder.name))
        if "ecosystem" in names:
            shutil.copyfile(
                Path(scratch, "ecosystem/figures/stocks.png"), paths.PROJECT / "book/stocks.png"
            )
    if "conclusions" in names:
        for path in (paths.PROJECT / name for name in ABSTRACTS):
            text = FINDINGS.sub(lambda _: findings(), path.read_text(encoding="utf-8"))
            path.write_text(text, encoding="utf-8")


def findings() -> str:
    """The stored findings of the closing chapter as a list, each with its first sentence in bold."""
    cells = notebooks.read(notebooks.find("conclusions"))["cells"]
    texts = (
        "".join(cell["outputs"][0]["data"]["text/plain"]).partition(". ")
        for cell in cells
        if "finding" in notebooks.tags(cell)
    )
    return "".join(f"- **{claim}.** {evidence}\n" for claim, _, evidence in texts)


if __name__ == "__main__":
    try:
        refresh(sys.argv[1:] or list(notebooks.chapters()))
    except BarentsError as error:
        sys.exit(str(error))
