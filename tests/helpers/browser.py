"""Opening a page in headless Chromium, with no network."""

import shutil
from contextlib import contextmanager
from dataclasses import dataclass

from playwright.sync_api import Page, sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@dataclass
class OpenPage:
    page: Page
    requests: list[str]
    errors: list[str]

    def wait_for_charts(self):
        undrawn = ".chart:not(.js-plotly-plot, details:not([open]) *)"
        self.page.locator(undrawn).first.wait_for(state="detached", timeout=120_000)
        self.page.evaluate("() => new Promise(done => requestAnimationFrame(() => setTimeout(done, 200)))")

    def unfold(self):
        self.page.evaluate("() => document.querySelectorAll('details').forEach(fold => fold.open = true)")
        self.wait_for_charts()


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def open_page(browser, path, width):
    page = browser.new_page(viewport={"width": width, "height": 900}, offline=True)
    opened = OpenPage(page, [], [])
    page.on("request", lambda request: opened.requests.append(request.url))
    page.on("pageerror", lambda error: opened.errors.append(str(error)))
    page.on("console", lambda message: opened.errors.append(message.text) if message.type == "error" else None)
    try:
        page.goto(path.absolute().as_uri(), timeout=120_000)
        opened.wait_for_charts()
        yield opened
    finally:
        page.close()


LAYOUT = """() => [...document.querySelectorAll(".chart")].map(chart => {
    const box = selector => chart.querySelector(selector)?.getBoundingClientRect();
    const legend = box(".legend"), slider = box(".rangeslider-container");
    return {
        title: chart.parentNode.querySelector("h2")?.textContent,
        share: chart._fullLayout._size.w / chart.clientWidth,
        legendIsHidden: Boolean(legend && slider && legend.top < slider.bottom && slider.top < legend.bottom),
        buttons: [...chart.querySelectorAll(".modebar-btn")].map(button => button.dataset.title),
    };
})"""


def assert_page_is_sound(browser, path):
    """It fits a phone and a desk, loads and uploads nothing, and carries the notice of restricted data."""
    for width in (390, 1280):
        with open_page(browser, path, width) as opened:
            opened.unfold()
            charts = opened.page.evaluate(LAYOUT)
            assert opened.page.evaluate("document.documentElement.scrollWidth") <= width
            assert "may not be passed outside your organisation" in opened.page.inner_text("header")
        assert opened.errors == []
        assert [url for url in opened.requests if not url.startswith(("file:", "data:", "blob:"))] == []
        assert charts
        for chart in charts:
            assert (chart["share"] > 0.35, chart["legendIsHidden"]) == (True, False), (width, chart["title"])
            assert "Zoom" in chart["buttons"] or "Download plot as a PNG" in chart["buttons"]
            assert not [
                title for title in chart["buttons"] if any(word in title.lower() for word in ("share", "cloud"))
            ]
