"""The live page, from which a simulated robot is steered and pushed. The ``drive`` command is its public face."""

from mft_wbc.live._drive import drive_from_page
from mft_wbc.live._server import listening_socket
from mft_wbc.live._session import Session

__all__: list[str] = []
__internal__ = ["Session", "drive_from_page", "listening_socket"]
