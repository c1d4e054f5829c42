"""Headless Chromium, driven by Playwright."""

import contextlib
import os
import shutil
from typing import NamedTuple

import pytest
from playwright.sync_api import Page, sync_playwright

PATIENCE = 240
"""For any one wait (s). Without a graphics card, a busy machine draws slowly."""


class Tab(NamedTuple):
    page: Page
    errors: list[str]
    requests: list[str]


@contextlib.contextmanager
def browser_tab(width, height):
    program = os.environ.get("MFT_WBC_CHROMIUM") or shutil.which("chromium")
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("install chromium, or set MFT_WBC_CHROMIUM")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--enable-unsafe-swiftshader"])
        tab = Tab(browser.new_page(viewport={"width": width, "height": height}), [], [])
        tab.page.set_default_timeout(1000 * PATIENCE)
        tab.page.on("pageerror", lambda error: tab.errors.append(str(error)))
        tab.page.on("request", lambda request: tab.requests.append(request.url))
        try:
            yield tab
        finally:
            browser.close()
