import contextlib
import functools

import pytest

import aidfront

LAPTOP = {"viewport": {"width": 1280, "height": 800}}
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}


@pytest.fixture(scope="module")
def opened(browser, tmp_path_factory):
    """`with opened(result) as page`. Any request, error or warning of the page fails the test."""

    @functools.cache
    def window(phone):
        return browser.new_context(offline=True, **(PHONE if phone else LAPTOP))

    @contextlib.contextmanager
    def open_report(result, *, phone=False, against=None):
        path = tmp_path_factory.mktemp("page") / "report.html"
        aidfront.report(result, path, against=against)
        page, requests, complaints = window(phone).new_page(), [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: complaints.append(error))
        page.on("console", lambda message: complaints.append(message.text))
        try:
            page.goto(path.as_uri())
            page.locator("#starting").wait_for(state="detached")
            yield page
        finally:
            page.close()
            assert complaints == []
        assert {url.partition("#")[0] for url in requests} == {path.as_uri()}

    return open_report
