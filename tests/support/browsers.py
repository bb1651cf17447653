"""The console in Debian's Chromium."""

import re
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

from tests.support import require

VIEWS = (
    *("live", "trial", "results", "alarms"),
    *(f"advice/{view}" for view in ("setting", "diagram", "propeller", "regime", "load-up")),
    *(f"service/{view}" for view in ("trend", "statistics", "route", "characteristic", "daily", "logbook")),
    "results/compare",
    *(f"maintenance/{view}" for view in ("calibration", "fuel", "import", "backup")),
)
OPTIONAL_VIEWS = ("speed-trial", "service/carbon", "service/power-limit")
"""Of the optional parts that the example bulk carrier has."""


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=require("chromium"), args=["--no-proxy-server"])
        yield browser
        browser.close()


def open_console(browser, url, theme="day", width=1366, height=768):
    """A page that keeps its `errors`, and the addresses that it has `requested`."""
    scheme = "dark" if theme == "night" else "light"
    page = browser.new_context(viewport={"width": width, "height": height}, color_scheme=scheme).new_page()
    page.set_default_timeout(90_000)
    page.errors, page.requested = [], set()
    page.on(
        "console",
        lambda message: (
            message.type == "error" and page.errors.append(f"{message.text} {message.location.get('url')}")
        ),
    )
    page.on("pageerror", lambda error: page.errors.append(str(error)))
    page.context.on("request", lambda request: page.requested.add(request.url))
    page.goto(url)
    return page


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def downloaded(page, name, exact=False):
    with page.expect_download() as download:
        page.get_by_role("link", name=name, exact=exact).click()
    return download.value.path().read_bytes()


def visit(page, view):
    """Returns the page's text, once all its answers have come."""
    page.evaluate(
        """(hash) => new Promise((done) => {
            if (location.hash === hash) return done();
            addEventListener("hashchange", () => done(), { once: true });
            location.hash = hash;
        })""",
        f"#/{view}",
    )
    page.locator("main .card, main .notice").first.wait_for()
    page.locator("main .working").first.wait_for(state="detached")
    return page.inner_text("main")


def assert_every_view_is_sound(page, url, refused=(), views=VIEWS):
    for view in views:
        text = visit(page, view)
        assert not re.search(r"undefined|NaN|\bnull\b|\[object|Infinity", text), view
        assert page.locator("main [role=alert]").count() == (view in refused), (view, text)
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), view
    assert len(page.errors) == len(refused), page.errors
    assert all(address.startswith(f"{url}/") for address in page.requested)
