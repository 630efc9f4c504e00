"""Open a page in headless Chromium, as a reader without a network would."""

import shutil
from contextlib import contextmanager
from urllib.parse import unquote

import pytest
from playwright.sync_api import sync_playwright

MARKUP = '</script><img src=x onerror="alert(1)"><b>&amp;{{ 7 * 7 }}'
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_SHOW_ALL = "() => { root.classList.remove('by-view'); draw(); }"
_SMALLEST_TEXT = """() => Math.min(...[...document.querySelectorAll("main *")]
    .filter(e => !e.children.length && e.textContent.trim() && e.getClientRects().length)
    .map(e => parseFloat(getComputedStyle(e).fontSize)))"""


def view(page, title):
    """Go to a part of the report by its link."""
    link = page.locator("nav").get_by_text(title, exact=True)
    link.click()
    page.wait_for_selector(f"{link.get_attribute('href')}.shown")


@contextmanager
def opened(file):
    """Yields the page at desktop width; afterwards checks it at that of a phone."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("install Chromium to test the pages")
    faults, requests = [], []
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=_QUIET)
        page = browser.new_page(viewport={"width": 1200, "height": 900}, offline=True)
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error.message))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(file.as_uri())
        page.wait_for_selector("html.ready")
        yield page
        page.set_viewport_size({"width": 360, "height": 700})
        page.evaluate(_SHOW_ALL)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        assert page.evaluate(_SMALLEST_TEXT) >= 11
        assert not page.locator(".chart:not(:has(.trace, .point))").count(), "a chart is empty"
        for link in page.locator(".files a").all():
            assert (file.parent / unquote(link.get_attribute("href"))).is_file()
        assert not page.locator("figure:not(:has(.files a)) .chart, main b, img[src=x]").count()
        assert not {"nan", "None", "inf"} & set(page.inner_text("main").split())
    assert faults == [], faults
    assert {url for url in requests if not url.startswith("data:")} == {file.as_uri()}
