"""The guide for newcomers, followed step by step."""

import json
import re
import shlex

import pytest

from helpers import paths
from helpers.data import loading
from helpers.publishing import notebooks

GUIDE = (paths.PROJECT / "docs/your-data.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", GUIDE, re.DOTALL)


@pytest.mark.slow
def test_a_file_with_foreign_headers_comes_to_a_report_untouched(barents, tmp_path):
    table, refusal, understood, warning = blocks("text")
    listing, first, second, run = (shlex.split(command)[1:] for command in blocks("bash"))
    (tmp_path / "winter.csv").write_text(table)
    (tmp_path / "params.yml").write_text(*blocks("yaml"))

    assert "prey_biomass" in barents(*listing).stdout
    assert refusal.strip() in barents(*first, status=2, cwd=tmp_path).stderr
    checked = barents(*second, cwd=tmp_path)
    assert checked.stdout.startswith(understood) and len(checked.stdout.splitlines()) == 11
    assert warning in checked.stderr
    barents(*run, cwd=tmp_path)
    results = json.loads((tmp_path / "report/results.json").read_bytes())
    # The curve levels off a little above the largest meal, which is 0.44 kg.
    assert 0.44 < 1 / results["values"]["age4.type2.handling"] < 0.7
    assert (tmp_path / "winter.csv").read_text() == table


def test_the_guide_leads_to_every_chapter_with_a_table():
    named = set(re.findall(r"`([a-z]+(?:-[a-z]+)+)`", GUIDE))
    reading = {
        name
        for name in notebooks.chapters()
        if any(source.is_parameter for source in loading.inputs_of(name).sources)
    }
    assert reading <= named
