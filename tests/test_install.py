"""The installer, without the network: `.ci/pythons` runs it for real."""

import runpy
import subprocess
import sys
from pathlib import Path

import pytest

INSTALL = Path(__file__).parents[1] / "install.py"
environment = runpy.run_path(str(INSTALL))["environment"]


@pytest.mark.parametrize(("version", "words"), [((3, 9), "3.11 or later"), ((3, 99), "no wheels")])
def test_a_python_outside_the_range_is_told_so_before_anything_is_made(tmp_path, version, words):
    pretend = (
        f"import argparse, pathlib, runpy, subprocess, sys; sys.version_info = {version};"
        f"runpy.run_path({str(INSTALL)!r}, run_name='__main__')"
    )
    done = subprocess.run(
        [sys.executable, "-c", pretend, "--venv", tmp_path / "new"], capture_output=True, text=True
    )
    assert done.returncode == 1
    assert words in done.stderr.splitlines()[0]
    assert not (tmp_path / "new").exists()


def test_a_half_made_environment_is_replaced_and_a_whole_one_is_kept(tmp_path):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path], check=True)
    subprocess.run([environment(tmp_path), "-c", "import pip"], check=True)
    (tmp_path / "mine").touch()
    environment(tmp_path)
    assert (tmp_path / "mine").exists()


def test_a_folder_of_other_files_is_never_cleared(tmp_path):
    (tmp_path / "thesis.txt").touch()
    with pytest.raises(SystemExit, match="no virtual environment"):
        environment(tmp_path)
    assert (tmp_path / "thesis.txt").exists()
