"""The loop behind the page: take the user's actions, simulate a frame, and show it."""

import itertools
import socket
import threading
from collections.abc import Callable

from mft_wbc.live._controls import Controls
from mft_wbc.live._frame import Observer
from mft_wbc.live._server import page_server
from mft_wbc.live._session import Session
from mft_wbc.live._status import Status
from mft_wbc.live._surfaces import robot_surfaces
from mft_wbc.live._view import View

_FRAMES_PER_STATUS = 4
_IDLE_TIME = 0.05


def drive_from_page(
    session: Session, listener: socket.socket, stop: threading.Event, announce: Callable[[str], None]
) -> None:
    """Run until ``stop`` is set. ``announce`` gets the page's address once it is ready.

    Nothing here waits for a browser. viser keeps only the newest value of each thing, and sends it from its own thread.
    """
    loop, terrain = session.simulation.loop, session.simulation.scenario.terrain
    surfaces = robot_surfaces(loop.robot, loop.config.robot)
    with page_server(listener) as server:
        server.gui.configure_theme(show_logo=False, show_share_button=False, brand_color=(31, 111, 181))
        server.gui.set_panel_label("mft-wbc drive")
        server.gui.main_panel.dock_right()
        view, text = View(server, loop.robot, surfaces, terrain), server.gui.add_html("")
        controls, observer, status = Controls(server.gui, session), Observer(session.simulation), Status()
        announce(f"http://localhost:{server.get_port()}")
        frame = None
        for count in itertools.count():
            controls.apply()
            if observer.simulation is not session.simulation:
                observer = Observer(session.simulation)
            if (block := session.advance()) is not None:
                frame = observer.frame(block)
            if frame:  # also after a fall, so that the view catches up with the robot
                with server.atomic():
                    view.draw(frame)
                if count % _FRAMES_PER_STATUS == 0:
                    text.content = status.html(session, frame, controls.refusal)
            if stop.wait(_IDLE_TIME if session.ending else 0.0):
                break
