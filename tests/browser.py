"""Real Chromium, for the tests of pages. Where there is none they are skipped, and say so."""

import shutil

import pytest

BROWSERS = ("chromium", "chromium-browser", "google-chrome")


def find_browser():
    return next(filter(None, map(shutil.which, BROWSERS)), None)


@pytest.fixture(scope="session")
def browser():
    path = find_browser()
    if path is None:
        pytest.skip("there is no browser: install chromium to test the pages")
    playwright = pytest.importorskip("playwright.sync_api", reason="install playwright to test the pages")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path)


@pytest.fixture
def page(browser):
    """A fresh page. `page.errors` lists its console errors and exceptions, `page.addresses` all that it requested."""
    with browser.new_context(viewport={"width": 1280, "height": 800}) as context:
        context.set_default_timeout(60_000)
        page = context.new_page()
        page.errors, page.addresses = [], []
        context.on("console", lambda message: message.type == "error" and page.errors.append(message.text))
        context.on("weberror", lambda failure: page.errors.append(str(failure.error)))
        context.on("request", lambda request: page.addresses.append(request.url))
        yield page
