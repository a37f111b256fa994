import os
import shutil

import pytest

# Each window would otherwise load pages of its own, which cost more than a report does.
NO_ADDRESS_BAR = "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,InitialWebUI"


def no_browser(reason):
    (pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip)(reason)


# Playwright keeps an event loop running, which must not outlast these tests.
@pytest.fixture(scope="module")
def browser():
    try:
        from playwright.sync_api import Error, sync_playwright
    except ImportError:
        no_browser("playwright is not installed")
    names = ("chromium", "chromium-browser", "google-chrome")
    on_path = next(filter(None, map(shutil.which, names)), None)
    with sync_playwright() as playwright:
        try:
            launched = playwright.chromium.launch(
                executable_path=on_path, args=["--disable-3d-apis", NO_ADDRESS_BAR]
            )
        except Error as error:
            no_browser(f"no Chromium could be started: {error.message.splitlines()[0]}")
        yield launched
        launched.close()
