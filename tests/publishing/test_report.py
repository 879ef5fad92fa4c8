"""The single page of a run."""

import pytest

from helpers.publishing import notebooks, report

pytestmark = pytest.mark.slow


def test_a_chapter_that_outlasts_the_waiting_sphinx_still_gets_its_page(small_book, monkeypatch):
    monkeypatch.setattr(report, "WAIT_SECONDS", 0)
    path = small_book / "book/plain.ipynb"
    with report.renderer(notebooks.read(path), small_book / "book/references.bib") as render:
        path.write_text(path.read_text().replace("# plain", "# As executed"))
        render(path)
    assert "As executed" in path.with_suffix(".html").read_text(encoding="utf-8")
