"""The built site, opened from file:// in Chromium."""

import json
import re
import shutil
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import numpy as np
import pytest
from bs4 import BeautifulSoup

from helpers import paths
from helpers.publishing import notebooks, report

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("browser")]

PAGES = sorted(
    path.relative_to(paths.PROJECT).with_suffix(".html").as_posix()
    for pattern in ("book/*.ipynb", "book/*.md", "docs/*.md", "data/README.md")
    for path in paths.PROJECT.glob(pattern)
)


@pytest.fixture(scope="module")
def site(barents, tmp_path_factory):
    out = tmp_path_factory.mktemp("site")
    barents("build", "--no-execute", "--out", out)
    return out


@pytest.fixture
def page(browser):
    """A phone's window, which fails the test on any console error or request to the outside."""
    page, faults = browser.new_page(viewport={"width": 375, "height": 700}), []
    page.set_default_timeout(120_000)
    page.route("http*://**", lambda route: (faults.append(route.request.url), route.abort()))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    yield page
    page.close()
    assert not faults


def look_over(page, path):
    page.goto(path.as_uri())
    if page.locator(".math").count():
        page.evaluate("MathJax.startup.promise")
    assert page.locator(".math:not(:has(mjx-container)), [data-mml-node=merror]").count() == 0
    assert page.locator("mjx-container [fill=red]").count() == 0  # an unknown command
    prose = page.locator("section > p, section li, section td").evaluate_all(
        """all => all.map(part => {
            const copy = part.cloneNode(true);
            copy.querySelectorAll('code, script, style').forEach(code => code.remove());
            return copy.textContent;
        })"""
    )
    assert not [text for text in prose if re.search(r"\$|\\[a-z(]", text)]
    assert (
        page.evaluate(
            "[...document.images].filter(i => !i.naturalWidth || !/ /.test(i.alt)).map(i => i.src)"
        )
        == []
    )
    page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    equations = page.locator("div.math mjx-container > svg")
    assert equations.evaluate_all("all => all.every(e => e.getBoundingClientRect().right <= 375)")


@pytest.mark.parametrize("name", PAGES)
def test_a_page_on_a_phone(page, site, name):
    look_over(page, site / name)


@pytest.mark.parametrize("name", notebooks.chapters())
def test_the_parameters_are_folded_and_the_code_fits_the_column(page, site, name):
    page.set_viewport_size({"width": 1280, "height": 800})
    page.goto((site / f"book/{name}.html").as_uri())
    assert page.locator(".tag_parameters pre:visible").count() == 0
    assert page.get_by_text("Show the code").count() == 0
    code = page.locator(".cell:not(.tag_parameters) .cell_input pre")
    assert code.evaluate_all("all => all.filter(e => e.scrollWidth > e.clientWidth).length") == 0


def test_a_report_needs_no_other_file(page, tmp_path):
    notebook = Path(shutil.copy(notebooks.find("functional-response"), tmp_path))
    with report.renderer(notebooks.read(notebook), paths.PROJECT / "book/references.bib") as render:
        render(notebook)
    look_over(page, notebook.with_suffix(".html"))
    assert page.locator("mjx-container").count() > 10


def test_no_link_is_broken(site):
    pages = {
        path: BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")
        for path in (site.resolve() / name for name in PAGES)
    }
    anchors = {
        path: {element["id"] for element in soup.select("[id]")} for path, soup in pages.items()
    }
    broken = []
    for path, soup in pages.items():
        for link in (urlsplit(element["href"]) for element in soup.select("a[href]")):
            target = (path.parent / url2pathname(link.path)).resolve() if link.path else path
            found = target.is_file() and (
                not link.fragment or unquote(link.fragment) in anchors[target]
            )
            if not link.scheme and not found:
                broken.append((path.name, link.geturl()))
    assert not broken


def test_the_front_page_opens_and_search_finds_a_chapter(page, site):
    page.goto((site / "index.html").as_uri())
    page.wait_for_url("**/intro.html")
    page.goto((site / "search.html").as_uri() + "?q=Gompertz")
    assert page.wait_for_selector("ul.search a[href*='gompertz-threshold.html']").inner_text()


def test_the_menu_the_theme_and_a_solution_open_on_a_phone(page, site):
    page.emulate_media(color_scheme="dark")
    page.goto((site / "book/functional-response.html").as_uri())
    assert page.get_attribute("html", "data-theme") == "dark"
    solution = page.locator(".solution").first
    assert "toggle-hidden" in solution.get_attribute("class")
    solution.locator("button.toggle-button").click()
    assert "toggle-hidden" not in solution.get_attribute("class")
    page.locator("button.primary-toggle:visible").click()
    page.locator("a[href='glossary.html']:visible").click(timeout=20_000)
    page.wait_for_url("**/glossary.html")


def drawn(page, site, name, presses):
    """Move a chapter's slider by keyboard. Gives its value, and x and y as read off the axes."""
    page.goto((site / f"book/{name}.html").as_uri())
    slider = page.locator(".barents-slider").first
    slider.locator("input").press("Home")
    before = slider.locator("polyline").evaluate_all(
        "lines => lines.map(l => l.getAttribute('points'))"
    )
    for _ in range(presses):
        slider.locator("input").press("ArrowRight")
    after = slider.locator("polyline").evaluate_all(
        "lines => lines.map(l => l.getAttribute('points'))"
    )
    assert after != before
    pixels = np.array([point.split(",") for point in after[0].split()], dtype=float)
    ticks = slider.locator("[data-tick]").evaluate_all(
        "all => all.map(t => [t.dataset.tick, +t.dataset.at, +t.textContent])"
    )
    scales = [
        np.polyfit(*np.array([tick[1:] for tick in ticks if tick[0] == axis]).T, 1) for axis in "xy"
    ]
    x, y = (np.polyval(scale, column) for scale, column in zip(scales, pixels.T, strict=True))
    return float(slider.locator("output").inner_text()), x, y


def values(name):
    return notebooks.results(notebooks.read(notebooks.find(name)))["values"]


def test_the_handling_slider_draws_the_type_2_curve(page, site):
    handling, prey, eaten = drawn(page, site, "functional-response", 4)
    attack = values("functional-response")["age3.type2.attack"]
    np.testing.assert_allclose(
        eaten, attack * prey / (1 + attack * handling * prey), rtol=2e-3, atol=1e-9
    )


def test_the_temperature_slider_draws_the_response_at_its_temperature(page, site):
    temperature, prey, eaten = drawn(page, site, "temperature-attack-rate", 9)
    fit = values("temperature-attack-rate")
    attack = (
        fit["age3.attack"]
        * (temperature - fit["t_min"])
        * (fit["t_max"] - temperature) ** fit["age3.epsilon"]
    )
    np.testing.assert_allclose(
        eaten, attack * prey / (1 + attack * fit["age3.handling"] * prey), rtol=2e-3, atol=1e-9
    )


@pytest.mark.parametrize("name", ["delay-stability", "catch-advice"])
def test_a_slider_draws_the_curve_that_python_computed(page, site, name):
    value, x, y = drawn(page, site, name, 7)
    data = json.loads(page.locator(".barents-slider").first.get_attribute("data-curves"))
    assert value == data["values"][7]
    np.testing.assert_allclose([x, y], [data["x"], data["curves"][0]["y"][7]], atol=1e-6)
