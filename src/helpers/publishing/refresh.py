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

HEADLINES = ("catch-advice", "reproduction")  # the chapters whose answers the README repeats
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
    if "reproduction" in names:
        readme = paths.PROJECT / "README.md"
        readme.write_text(
            FINDINGS.sub(lambda _: findings(), readme.read_text(encoding="utf-8")), encoding="utf-8"
        )


def findings() -> str:
    """The README's findings: the stored answers of the last two chapters, as a list."""
    outputs = (
        output
        for name in HEADLINES
        for cell in notebooks.read(notebooks.find(name))["cells"]
        for output in cell.get("outputs", [])
    )
    answers = (
        "".join(each["data"]["text/plain"])
        for each in outputs
        if notebooks.RESULTS in each.get("metadata", {})
    )
    return "".join(
        f"- {paragraph}\n" for answer in answers for paragraph in answer.split("\n\n") if paragraph
    )


if __name__ == "__main__":
    try:
        refresh(sys.argv[1:] or list(notebooks.chapters()))
    except BarentsError as error:
        sys.exit(str(error))
