"""Takes a picture of the page of ``mft-wbc drive``, in docs/images. It needs Chromium."""

import io
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

TARGET = Path(__file__).parents[1] / "images" / "drive.png"
COMMAND = [sys.executable, "-m", "mft_wbc", "drive", "--robot", "spatial_biped", "--port", "0"]
SETTLING_MS = 5000


def picture(page: Page, drive: subprocess.Popen[str], url: str) -> bytes:
    page.goto(url)
    page.wait_for_selector("#time")
    for key in "iiiijj":
        page.keyboard.press(key)
    start = float(page.inner_text("#time"))
    page.wait_for_function(f"document.getElementById('time').textContent > {start + 4}")
    drive.send_signal(signal.SIGSTOP)  # so that a slow browser draws one whole moment
    page.add_style_tag(content=".mantine-Notification-root { display: none }")  # viser's note on software rendering
    page.wait_for_timeout(SETTLING_MS)
    return page.screenshot()


if __name__ == "__main__":
    with sync_playwright() as playwright, subprocess.Popen(COMMAND, stdout=subprocess.PIPE, text=True) as drive:
        try:
            options = {"executable_path": shutil.which("chromium"), "args": ["--enable-unsafe-swiftshader"]}
            page = playwright.chromium.launch(**options).new_page(viewport={"width": 900, "height": 700})
            page.set_default_timeout(240_000)
            png = picture(page, drive, re.search(r"http\S+", drive.stdout.readline())[0])
        finally:
            drive.kill()
    Image.open(io.BytesIO(png)).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2).save(
        TARGET, optimize=True
    )
