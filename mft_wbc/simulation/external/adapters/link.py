"""The simulator's end of the lockstep link, for adapters in Python. ``_link.py`` gives the protocol."""

import contextlib
import os
import socket
import struct
import sys
from collections.abc import Iterable
from typing import NoReturn

STEP, WAIT, QUIT = 0.0, 1.0, 2.0
PER_LINK = 19


class Link:
    """Raises ``SystemExit`` when the run is over: with 0 if the controller asked for that, and else with 1.

    Attributes:
        links, joints: The names of the links to report, and of the joints to drive.
    """

    def __init__(self) -> None:
        if "MFT_WBC_LINK" not in os.environ:
            fail("MFT_WBC_LINK is not set; start the simulator with mft-wbc walk or a launch file")
        self._socket = socket.socket(socket.AF_UNIX)
        try:
            self._socket.connect(os.environ["MFT_WBC_LINK"])
            self._file = self._socket.makefile("rb")
            self._patience, links, joints = (float(self._file.readline()) for _ in range(3))
            self._socket.settimeout(self._patience / 1000)
            self.links, self.joints = (
                [self._file.readline()[:-1].decode() for _ in range(int(count))] for count in (links, joints)
            )
        except (OSError, ValueError):
            fail("the controller has ended, so the simulator ends too")
        self._state = struct.Struct(f"{1 + PER_LINK * len(self.links)}d")
        self._order = struct.Struct(f"{4 + len(self.joints)}d")

    def exchange(self, time: float, links: Iterable[float]) -> tuple[list[float], list[float]]:
        """Report the state, and return the push, as a vector, and the torques for the coming step."""
        try:
            self._socket.sendall(self._state.pack(time, *links))
            kind = WAIT
            while kind == WAIT:
                kind, *values = self._order.unpack(self._file.read(self._order.size))
        except TimeoutError:
            fail(f"the controller gave no answer for {self._patience:.0f} ms, so the simulator ends")
        except (OSError, struct.error):
            fail("the controller has ended, so the simulator ends too")
        if kind == QUIT:
            raise SystemExit(0)
        return values[:3], values[3:]


def fail(cause: str) -> NoReturn:
    message = f"mft_wbc link: {cause}\n"
    with contextlib.suppress(KeyError, OSError):
        os.write(int(os.environ["MFT_WBC_LINK_ERRORS"]), message.encode())
        raise SystemExit(1)
    sys.stderr.write(message)
    raise SystemExit(1)
