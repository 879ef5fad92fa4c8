"""A student's first minutes in JupyterLab, in Chromium."""

import json
import os
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("browser")]


@pytest.fixture
def lab(barents, tmp_path):
    """The address of a JupyterLab on loopback that serves the student notebooks."""
    barents("copy", "--students", "--out", tmp_path / "handout")
    folders = ("JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "IPYTHONDIR")
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        *("--LabApp.news_url=None", "--LabApp.extension_manager=readonly"),
    ]
    server = subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", tmp_path / "handout/book", *options],
        env=os.environ | dict.fromkeys(folders, str(tmp_path / "jupyter")),
    )
    try:
        while not (found := [p for p in tmp_path.glob("jupyter/jpserver-*.json") if p.read_text()]):
            assert server.poll() is None
            time.sleep(0.2)
        about = json.loads(found[0].read_text())
        yield f"{about['url']}lab/tree/{{}}.ipynb?token={about['token']}"
    finally:
        server.terminate()
        server.wait(60)


def test_a_student_changes_a_parameter_runs_all_and_sees_the_figure(browser, lab):
    page = browser.new_page(viewport={"width": 1200, "height": 30_000})  # no cell is off screen
    page.set_default_timeout(180_000)
    page.goto(lab.format("delay-stability"))
    figures = page.locator(".jp-OutputArea img")
    page.get_by_text("| Idle").wait_for()
    expect(page.locator(".jp-InputPlaceholder").first).to_be_visible()  # a hidden cell is folded
    stored = [figure.get_attribute("src") for figure in figures.all()]
    answer = page.locator(".barents-answer").inner_text()

    line = page.locator(".cm-line", has_text="= 0.5398")
    line.click(click_count=3)
    page.keyboard.insert_text("a: float = 0.8\n")
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.get_by_text("Run All Cells", exact=True).click()

    page.wait_for_function(
        """old => [...document.querySelectorAll('.barents-answer')]
            .some(now => now.innerText.startsWith('The answer.') && now.innerText != old)""",
        arg=answer,
    )
    page.get_by_text("| Idle").wait_for()
    assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
    assert [figure.get_attribute("src") for figure in figures.all()] != stored
    assert figures.first.evaluate("image => image.naturalWidth") > 0
    page.close()
