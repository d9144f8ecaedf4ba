import shutil

import pytest

from rngassay.api.report import report
from support.reports import HOSTILE, with_tail

playwright = pytest.importorskip("playwright.sync_api")
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="needs chromium on PATH")


@pytest.fixture(scope="module")
def tab():
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM)
        yield browser.new_context(offline=True).new_page()
        browser.close()


@pytest.fixture
def show(tab, tmp_path):
    """Opens a report, which may raise no error or dialogue, and ask for no other file."""
    path, events = tmp_path / "report.html", []

    def note(event):
        events.append(getattr(event, "url", None) or str(event))

    def opened(results, width=1100, media="screen"):
        path.write_text(report(results, "html"), encoding="utf-8")
        tab.set_viewport_size({"width": width, "height": 800})
        tab.emulate_media(media=media)
        tab.goto(path.as_uri())
        return tab

    kinds = ("request", "console", "pageerror", "dialog")
    for kind in kinds:
        tab.on(kind, note)
    yield opened
    for kind in kinds:
        tab.remove_listener(kind, note)
    assert set(events) == {path.as_uri()}


def overflows(page):
    return page.evaluate("document.documentElement.scrollWidth > innerWidth")


def test_a_run_shows_its_verdict_first_then_each_row(show, randu):
    page = show(randu)
    assert page.locator("main").inner_text().split()[:4] == ["FAIL", "randu", "on", "small"]
    assert page.locator("svg[aria-label=triples] .dots").bounding_box()["width"] > 250
    for row, card in zip(randu.results, page.locator(".row").all(), strict=True):
        assert row.summary in card.inner_text()
        assert card.locator("svg").count()
    assert page.locator("svg[aria-label=chi2-qq]").is_visible()
    assert page.locator(".command").first.inner_text() == randu.command
    page.locator(".chips a", has_text="spectral").click()
    assert "536,936,458" in page.locator(":target").inner_text()


@pytest.mark.parametrize("font", ["sans-serif", "serif", "monospace", "'DejaVu Sans'", "'Liberation Sans'"])
def test_decimal_points_align_in_any_font(show, randu, font):
    page = show(randu)
    page.add_style_tag(content=f"body {{ font-family: {font} }}")
    tails = page.locator(".p-values td:last-child span")
    places = [tail.bounding_box()["x"] for tail in tails.all()]
    assert len(places) > 4
    assert max(places) - min(places) < 1


def test_an_open_ended_run_shows_its_doublings(show, open_ended):
    assert show(open_ended[1]).locator("section", has_text="Length by length").locator("tbody tr").count() == 4


@pytest.mark.parametrize("company", [0, 1])
def test_hostile_names_stay_text_and_fit_a_phone(show, hostile, sound, company):
    page = show([hostile, *[sound] * company], width=360)
    page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
    assert page.locator("img, i").count() == 0
    assert page.locator("script").count() == company
    assert HOSTILE in page.locator("main").inner_text()
    assert not overflows(page)


def test_the_heat_map_sorts_and_opens_each_run(show, sound, randu):
    page = show([sound, randu])
    names = page.locator(".heat tbody th")
    assert names.all_inner_texts() == ["splitmix64", "randu"]
    page.get_by_role("button", name="serial").click()
    assert names.all_inner_texts() == ["randu", "splitmix64"]
    page.get_by_role("button", name="serial").click()
    assert names.all_inner_texts() == ["splitmix64", "randu"]
    assert not page.locator("#run-1-1").is_visible()
    page.locator(".heat td.fail a").first.click()
    playwright.expect(page.locator("#run-1-1 h3")).to_be_in_viewport()
    assert "triples" in page.locator("#run-1-1 h3").inner_text()


def test_the_heat_map_reads_in_print_and_without_colour(show, sound, randu):
    page = show([with_tail(sound, 1, -6), randu], width=680, media="print")
    greys = []
    for status in ("pass", "suspect", "fail"):
        cell = page.locator(f".heat td.{status}").first
        red, green, blue = cell.evaluate(r"cell => getComputedStyle(cell).backgroundColor.match(/\d+/g).map(Number)")
        greys.append((0.3 * red + 0.59 * green + 0.11 * blue, cell.inner_text()))
    assert [text for _, text in greys] == ["·", "6", "99+"]
    assert greys[0][0] - 40 > greys[1][0] > greys[2][0] + 100
    assert not overflows(page)
