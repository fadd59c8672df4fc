"""The report, in a real browser."""

import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.reporting.samples import AWKWARD, NAMES
from tests.support import invoke

BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)


@pytest.mark.heavy
@pytest.mark.skipif(not BROWSER, reason="Chromium is not installed")
def test_it_is_offline_fits_a_phone_and_keeps_names_as_text(ordinary, awkward, tmp_path):
    for results in (ordinary, awkward):
        shutil.copytree(results.path, tmp_path / "both" / results.name)
    assert invoke("report", "both").exit_code == 0
    address, requests = (tmp_path / "both/report.html").as_uri(), []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=BROWSER).new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        assert requests == [address]
        for summary in page.locator("details:not([open]) > summary").element_handles():
            summary.click()
        for width in (1280, 375):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
        tables = "[...document.querySelectorAll('.scroll')]"
        assert page.evaluate(f"{tables}.filter(t => t.scrollWidth > t.clientWidth).length") == 0
        assert page.locator("h2").first.inner_text().endswith("has the least regret?")
        assert page.evaluate("[...document.images].filter(i => i.naturalWidth > 500).length") == 19
        assert page.locator("script, b, i, img[onerror]").count() == 0
        text = page.inner_text("body")
    for expected in (
        *NAMES[:3],
        AWKWARD["description"],
        "Table 3",
        "Lemma 3",
        "numba",
        "horizons:",
    ):
        assert expected in text
    assert "Table 2" not in text  # these runs test no tick
