import http.client
import os
import socket
import threading
import time

import psutil
import pytest
import viser
from support.browser import PATIENCE
from support.runs import cli

from mft_wbc.config import Config
from mft_wbc.live import Session, drive_from_page, listening_socket
from mft_wbc.live._server import page_server
from mft_wbc.scene import Terrain

UPGRADE = {
    "Upgrade": "websocket",
    "Connection": "Upgrade",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Protocol": f"viser-v{viser.__version__}",
}


def answer(port, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=PATIENCE)
    connection.request("GET", "/", headers=headers)
    with connection.getresponse() as response:
        connection.close()
        return response


def listening():
    return {x.laddr for x in psutil.Process(os.getpid()).net_connections() if x.status == psutil.CONN_LISTEN}


def test_it_listens_on_loopback_alone_and_answers_only_its_own_page(capsys):
    before = listening()
    with listening_socket(0) as listener, page_server(listener) as server:
        port = server.get_port()
        assert listening() - before == {("127.0.0.1", port)}
        assert answer(port).status == 200
        assert "default-src 'self'" in answer(port).headers["Content-Security-Policy"]
        for host in (f"localhost:{port}", f"127.0.0.1:{port}", "localhost:9000"):  # the last is forwarded by SSH
            assert answer(port, Host=host, Origin=f"http://{host}", **UPGRADE).status == 101
        for origin in ("https://site.invalid", f"http://localhost:{port + 1}", "null"):
            assert answer(port, Host=f"localhost:{port}", Origin=origin, **UPGRADE).status == 403
        for host in (f"site.invalid:{port}", "localhost.site.invalid"):
            assert answer(port, Host=host, Origin=f"http://{host}", **UPGRADE).status == 403
    assert listening() == before
    assert capsys.readouterr().out == ""


def test_a_busy_port_is_refused():
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        outcome = cli("drive", "--port", port)
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.startswith(f"error: --port: cannot listen on port {port}: another program is using it;")


@pytest.mark.parametrize(("option", "cause"), [("--robot", "no_such.urdf"), ("--terrain", "no_such.csv")])
def test_bad_input_is_refused(option, cause):
    outcome = cli("drive", "--port", 0, option, cause)
    assert (outcome.code, outcome.out, len(outcome.err.strip().splitlines())) == (2, "", 1)
    assert cause in outcome.err


def test_a_browser_that_stops_reading_and_then_dies_does_not_stall_the_run():
    session, stop, ready = Session(Config(), Terrain()), threading.Event(), threading.Event()

    def runs_on():
        goal, deadline = session.simulation.ticks + 200, time.monotonic() + PATIENCE
        while session.simulation.ticks < goal and loop.is_alive() and time.monotonic() < deadline:
            time.sleep(0.02)
        return session.simulation.ticks >= goal

    with listening_socket(0) as listener, socket.socket() as browser:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1024)  # so that the first scene fills both buffers
        browser.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        loop = threading.Thread(target=drive_from_page, args=(session, listener, stop, lambda _: ready.set()))
        loop.start()
        try:
            assert ready.wait(PATIENCE)
            browser.connect(listener.getsockname())
            headers = "".join(f"{name}: {value}\r\n" for name, value in UPGRADE.items())
            browser.sendall(f"GET / HTTP/1.1\r\nHost: localhost\r\n{headers}\r\n".encode())
            assert browser.recv(12) == b"HTTP/1.1 101"
            assert runs_on()
            browser.close()
            assert runs_on()
        finally:
            stop.set()
            loop.join(PATIENCE)
    assert not loop.is_alive()
