"""The command in its own process, and its page in a real browser."""

import contextlib
import functools
import http.server
import io
import re
import signal
import subprocess
import sys
import threading

import numpy as np
import viser
from PIL import Image
from support.browser import PATIENCE, browser_tab


@contextlib.contextmanager
def driving(*options):
    """Gives the page's address. At the end, Ctrl-C must end the command quietly."""
    command = [sys.executable, "-m", "mft_wbc", "drive", "--port", "0", *map(str, options)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            first_line = process.stdout.readline()
            assert first_line, process.stderr.read()
            yield re.search(r"http://localhost:\d+", first_line)[0]
            process.send_signal(signal.SIGINT)
            out, err = process.communicate(timeout=PATIENCE)
        finally:
            process.kill()
    assert (process.returncode, out) == (0, "")
    assert "Traceback" not in err


@contextlib.contextmanager
def another_site(folder):
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=folder)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            yield f"http://localhost:{server.server_port}"
        finally:
            server.shutdown()


def until(page, condition):
    """``row(label)`` is the command and the result in that row of the status, and ``text(id)`` an element's text."""
    page.wait_for_function(
        """() => {
            const text = (id) => document.getElementById(id)?.textContent;
            const cells = (tr) => [...tr.cells].map((cell) => cell.textContent);
            const rows = [...document.querySelectorAll("#status tr")].map(cells);
            const row = (label) => rows.find(([first]) => first.startsWith(label))?.slice(1).map(Number) ?? [];
            return CONDITION;
        }""".replace("CONDITION", condition),
        polling=100,
    )


def test_a_user_commands_a_speed_pushes_the_robot_over_and_resets_it():
    with browser_tab(700, 700) as (page, errors, requests), driving() as url:
        page.goto(f"{url}/?fixedDpr=0.2")  # few pixels, since the processor draws them
        until(page, "row('Forward')[0] === 0 && row('left')[1] > 0.7 && row('right')[1] > 0.7")
        for key in "iiii":
            page.keyboard.press(key)
        until(page, "row('Forward')[0] === 0.4 && Math.abs(row('Forward')[1] - 0.4) < 0.08")
        assert page.locator("#ending").count() == 0

        impulse = page.locator("input[inputmode]").nth(2)
        impulse.fill("65")
        impulse.blur()
        page.get_by_text("Push for 0.1 s (P)").dispatch_event("click")
        until(page, "text('pushes') === '1' && text('ending') && row('Forward')[1] > 0.55")
        picture = Image.open(io.BytesIO(page.screenshot(clip={"x": 0, "y": 200, "width": 370, "height": 500})))
        red, _, blue = np.asarray(picture.convert("RGB"), dtype=int).T
        assert (blue > red + 60).sum() > 200, "the robot's blue legs are drawn"

        for key in "mr":
            page.keyboard.press(key)
        until(page, "!text('ending') && text('pushes') === '0' && text('limbs').includes('MFT off')")
        until(page, "row('Forward')[0] === 0")
        assert page.locator(".tabler-icon-share").count() == 0
    assert errors == []
    assert [request for request in requests if not request.startswith((url, "blob:", "data:"))] == []


def test_the_sliders_and_keys_steer_a_robot_in_space_and_make_it_stand():
    with browser_tab(700, 700) as (page, errors, _), driving("--robot", "spatial_biped", "--worn") as url:
        page.goto(f"{url}/?fixedDpr=0.2")
        until(page, "row('Turn')[0] === 0")
        for key in "jjjo":
            page.keyboard.press(key)
        page.get_by_role("slider").first.press("PageUp")
        page.get_by_role("slider").first.press("ArrowRight")
        until(page, "row('Forward')[0] > 0 && Math.abs(row('Turn')[1] - 0.3) < 0.05 && row('Left')[1] < -0.05")
        page.keyboard.press("t")
        until(page, "text('status').includes('Standing') && Math.abs(row('Turn')[1]) < 0.02")
        height = page.locator("input[inputmode]").nth(3)
        height.fill("0.39")
        height.blur()
        until(page, "row('Height')[0] === 0.39 && Math.abs(row('Height')[1] - 0.39) < 0.011")
    assert errors == []


def test_another_page_cannot_connect_to_it_frame_it_or_point_it_at_another_server(tmp_path):
    connect = """(url) => new Promise((done) => {
        const socket = new WebSocket(url, "viser-vVERSION");
        socket.onopen = () => done("open");
        socket.onerror = () => done("refused");
    })""".replace("VERSION", viser.__version__)
    with browser_tab(400, 300) as (page, _, _), driving() as url, another_site(tmp_path) as other:
        own = url.replace("http", "ws")
        page.goto(other)
        with page.expect_console_message(lambda message: "403" in message.text):
            assert page.evaluate(connect, own) == "refused"
        with page.expect_console_message(lambda message: "frame-ancestors" in message.text):
            page.evaluate("(url) => { document.body.innerHTML = `<iframe src=${url}></iframe>` }", url)
        page.goto(f"{url}/?fixedDpr=0.2")
        assert page.evaluate(connect, own) == "open"
        with page.expect_console_message(lambda message: "Content Security Policy" in message.text):
            assert page.evaluate(connect, other.replace("http", "ws")) == "refused"
