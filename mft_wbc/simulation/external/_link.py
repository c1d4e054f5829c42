"""The controller's end of the lockstep link, and the processes at its other end.

The link is a Unix socket in a folder that only this user can enter; ``$MFT_WBC_LINK`` names it. The simulator connects
and reads a greeting: lines of UTF-8 that give the patience in milliseconds, the number of links, the number of driven
joints, and then those names. All that follows is native doubles:

    state, from the simulator, before each step:
        its time; then for each link its frame's position (3), rotation by rows (9), and linear and angular
        velocity (3 and 3), all in the world; and 1 if it touched anything in the last step, or else 0
    order, from the controller:
        STEP, WAIT or QUIT; a force (3) on the first link's CoM; a torque for each joint

WAIT only shows that the controller lives. A side that hears nothing within the patience ends, and says why. The
simulator says it on the descriptor ``$MFT_WBC_LINK_ERRORS``, which is the controller's standard error.
"""

import contextlib
import os
import re
import shutil
import signal
import socket
import subprocess
import tempfile
import time
import weakref
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mft_wbc.errors import InputError, MftWbcError
from mft_wbc.kernels import Array
from mft_wbc.scene import TICK
from mft_wbc.simulation.external.adapters.link import PER_LINK, QUIT, STEP, WAIT

_START_PATIENCES = 4
_GRACE = 3.0
_LOG_LINES = 6
_COLOURS = re.compile(r"\x1b\[[\d;]*m")


class Program(NamedTuple):
    command: Sequence[str | Path]
    environment: Mapping[str, str] = {}
    """Added to this process's."""
    is_window: bool = False
    """A window may be closed, and the run goes on."""


class Link:
    """Starts a simulator, and steps it.

    Attributes:
        links: The last state, a row per link.
    """

    def __init__(
        self,
        name: str,
        programs: Callable[[Path], Sequence[Program]],
        links: Sequence[str],
        joints: Sequence[str],
        patience: float,
    ) -> None:
        """``programs`` is given the folder for the simulator's files."""
        if odd := [text for text in (*links, *joints) if not text.isprintable()]:
            raise InputError(f"{name} cannot take the name {odd[0]!r}")
        self._name, self._patience = name, patience
        self._state, self._order = np.zeros(1 + PER_LINK * len(links)), np.zeros(4 + len(joints))
        self.links: Array = self._state[1:].reshape(-1, PER_LINK)
        self._folder = Path(tempfile.mkdtemp(prefix="mft_wbc-"))
        self._cleanup = contextlib.ExitStack()
        self._cleanup.callback(shutil.rmtree, self._folder, ignore_errors=True)
        self.close = weakref.finalize(self, self._cleanup.close)
        self._processes: list[subprocess.Popen[bytes]] = []
        try:
            self._socket = self._connect(programs(self._folder))
            greeting = round(1000 * patience), len(links), len(joints), *links, *joints
            self._send("".join(f"{line}\n" for line in greeting).encode())
            self._receive()
        except BaseException:
            self.close()
            raise
        self._socket.settimeout(patience)

    def step(self, torques: Array, push: float, sideways: float = 0.0, upward: float = 0.0) -> None:
        self._order[:4], self._order[4:] = (STEP, push, sideways, upward), torques
        before = self._state.item(0)
        self._send(self._order.tobytes())
        self._receive()
        if not abs((elapsed := self._state.item(0) - before) - TICK) < 1e-6:
            raise self._failure(f"advanced by {elapsed:.6g} s in a tick of {TICK:g} s; was it reset?")
        if not np.abs(self.links).max() < 1e9:
            raise self._failure(f"diverged at {before:.3f} s; check the robot's masses and inertias")

    def wait(self) -> None:
        self._order[0] = WAIT
        self._send(self._order.tobytes())

    def _connect(self, programs: Sequence[Program]) -> socket.socket:
        path, patience = self._folder / "link", _START_PATIENCES * self._patience
        with socket.socket(socket.AF_UNIX) as listener:
            try:
                listener.bind(str(path))
            except OSError as error:
                raise InputError(f"cannot make the socket {path} ({error}); set TMPDIR to a short path") from None
            listener.listen(1)
            listener.settimeout(0.05)
            for program in programs:
                self._start(program, path)
            deadline = time.monotonic() + patience
            while time.monotonic() < deadline:
                with contextlib.suppress(TimeoutError):
                    connection = listener.accept()[0]
                    connection.settimeout(patience)
                    self._order[0] = QUIT
                    self._cleanup.callback(_hang_up, connection, self._order.tobytes(), self._processes)
                    return connection
                if any(process.poll() is not None for process in self._processes):
                    raise self._ended()
        raise self._failure(f"did not connect within {patience:g} s")

    def _start(self, program: Program, path: Path) -> None:
        errors = os.dup(2)
        environment = {**os.environ, **program.environment, "MFT_WBC_LINK": str(path)}
        try:
            with (self._folder / "log").open("ab") as log:
                process = subprocess.Popen(
                    program.command,
                    cwd=self._folder,
                    env=environment | {"MFT_WBC_LINK_ERRORS": str(errors)},
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    pass_fds=[errors],
                    start_new_session=True,  # Ctrl-C is for this process, which then ends the simulator in order
                )
        finally:
            os.close(errors)
        self._cleanup.callback(_end_group, process)
        if not program.is_window:
            self._processes.append(process)

    def _send(self, data: bytes) -> None:
        try:
            self._socket.sendall(data)
        except TimeoutError:
            raise self._hung() from None
        except OSError:
            raise self._ended() from None

    def _receive(self) -> None:
        rest = self._state.data.cast("B")
        try:
            while len(rest) and (count := self._socket.recv_into(rest)):
                rest = rest[count:]
        except TimeoutError:
            raise self._hung() from None
        except OSError:
            pass
        if len(rest):
            raise self._ended()

    def _hung(self) -> MftWbcError:
        waited = self._socket.gettimeout()
        return self._failure(f"gave no answer for {waited:g} s: it hangs or is paused (see simulation.link_timeout)")

    def _ended(self) -> MftWbcError:
        _await(self._processes, 0.5)
        code = next((process.returncode for process in self._processes if process.returncode), 0)
        how = f" by signal {-code}" if code < 0 else f" with exit code {code}" if code else ""
        return self._failure(f"ended{how}")

    def _failure(self, what: str) -> MftWbcError:
        words: list[str] = []
        with contextlib.suppress(OSError), (self._folder / "log").open("rb") as log:
            log.seek(max(log.seek(0, os.SEEK_END) - 2000, 0))
            text = _COLOURS.sub("", log.read().decode(errors="replace"))
            words = [line for line in text.splitlines() if line.strip()][-_LOG_LINES:]
        self.close()
        return MftWbcError("\n  ".join([f"{self._name} {what}" + (". Its last words:" if words else ""), *words]))


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def _hang_up(connection: socket.socket, order: bytes, processes: list[subprocess.Popen[bytes]]) -> None:
    with connection, contextlib.suppress(OSError):
        connection.send(order, socket.MSG_DONTWAIT)
        _await(processes, _GRACE)


def _await(processes: list[subprocess.Popen[bytes]], seconds: float) -> None:
    for process in processes:
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(seconds)


def _end_group(process: subprocess.Popen[bytes]) -> None:
    """The whole group, since a simulator's command is often a script around the real program."""
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()
