"""Rendering the site again."""

import pytest

from helpers import paths
from helpers.errors import BarentsError
from helpers.publishing import pages

pytestmark = pytest.mark.slow


def test_only_what_changed_is_rendered_and_nothing_goes_stale(small_book, tmp_path, monkeypatch):
    monkeypatch.setenv("BARENTS_CACHE", str(tmp_path / "cache"))
    intro, kept = small_book / "book/intro.md", paths.cache() / "site/book/_build/html/book"

    def render(text, out):
        intro.write_text(text)
        pages.render(small_book, tmp_path / out)
        return (kept / "plain.html").stat().st_mtime_ns

    first = render("# A small book\n\nOld words.\n", "first")
    assert render("# A small book\n\nNew words.\n", "second") == first
    assert "New words" in (tmp_path / "second/book/intro.html").read_text(encoding="utf-8")
    assert (tmp_path / "second/book/plain.html").is_file()

    last = small_book / "book/last.ipynb"
    last.write_text(last.read_text().replace("# last", "# Another title"))
    render("# A small book\n", "third")
    assert "Another title" in (tmp_path / "third/book/plain.html").read_text(encoding="utf-8")

    for _ in range(2):  # a warning is not forgotten because its page is unchanged
        with pytest.raises(BarentsError, match="nowhere"):
            render("# A small book\n\n{doc}`nowhere`\n", "broken")
