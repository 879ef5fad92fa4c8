import json
import shutil

import pytest
from playwright.sync_api import sync_playwright

from helpers import paths
from helpers.chapters.reproduction import rows
from helpers.publishing import markup, notebooks, scorecard


@pytest.fixture(scope="module")
def card():
    stored = {
        name: notebooks.results(notebooks.read(p)) for name, p in notebooks.chapters().items()
    }
    return scorecard.card(stored)


def test_results_with_only_the_keys_of_the_first_release_are_scored():
    keys = json.loads((paths.PROJECT / "tests/released/0.1.0/keys.json").read_bytes())
    old = {name: {"values": dict.fromkeys(keys[name]["book"], 1), "warnings": []} for name in keys}
    found = scorecard.card(old)
    assert found.query("source == 'jokar' and row == 12")["verdict"].item() == "undetermined"
    assert "nan" not in rows.folded(found).replace("Kvænangen", "")


@pytest.mark.slow
def test_the_rows_are_folded_and_can_be_filtered(card):
    if not (program := shutil.which("chromium")):
        pytest.skip("Chromium is not on PATH")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=program).new_page()
        page.set_content(markup.block(rows.style() + rows.folded(card), "claims"))
        assert page.locator("li:visible").count() == 0
        for fold in page.locator("summary").all():
            fold.click()
        assert page.locator("li:visible").count() == len(card)
        for verdict, chosen in card.groupby("verdict"):
            page.get_by_label(verdict, exact=True).check()
            assert page.locator("li:visible > b").all_inner_texts() == [verdict] * len(chosen)
            assert page.locator("summary:visible").count() == chosen["source"].nunique()
