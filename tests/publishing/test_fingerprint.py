import shutil

import pytest

from helpers import paths
from helpers.publishing import fingerprint, request


@pytest.fixture
def digest(tmp_path, monkeypatch, table):
    """The fingerprint of a run, in a copy of the installation that the test may change."""
    for name in ("PACKAGE", "DATA"):
        copy = shutil.copytree(
            getattr(paths, name), tmp_path / name, ignore=shutil.ignore_patterns("__pycache__")
        )
        monkeypatch.setattr(paths, name, copy)

    def compute():
        fingerprint.installation.cache_clear()
        return fingerprint.fingerprint(
            request.prepare("functional-response", {"consumption": table})
        )

    yield compute
    fingerprint.installation.cache_clear()


@pytest.mark.parametrize(
    "changed",
    [
        "PACKAGE/models/columns.py",
        "PACKAGE/publishing/static/slider.js",
        "DATA/nao_winter.csv",
        "my table.csv",
    ],
)
def test_a_change_to_the_helpers_or_the_data_is_never_missed(digest, tmp_path, changed):
    before = digest()
    (tmp_path / "DATA/.ipynb_checkpoints").mkdir()
    assert digest() == before
    with (tmp_path / changed).open("a") as file:
        file.write("\n")
    assert digest() != before
