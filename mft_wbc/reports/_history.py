"""What a report keeps of a run, in bounded memory."""

import numpy as np

from mft_wbc.kernels import Array
from mft_wbc.simulation import START_NS, Block

FRAME_TICKS = 20
_MOST_FRAMES = 3000
_MOST_SAMPLES = 3000
_ENDING_TICKS = 1500
_MOST_LANDINGS = 1000


def seconds(trace: Block) -> Array:
    return (trace["now_ns"] - START_NS) * 1e-9


class History:
    """Four views of the trace.

    Attributes:
        whole: The whole run, thinned evenly.
        ending: Every tick of its end, where a fall would be.
        frames: A tick every FRAME_TICKS of its last minute, for the animation.
        landings: The last ticks on which a foot landed.
    """

    def __init__(self, trace_type: np.dtype) -> None:
        self.whole = self.ending = self.frames = self.landings = np.zeros(0, trace_type)
        self._ticks, self._every = 0, 1

    def add(self, block: Block) -> None:
        self.whole = np.concatenate([self.whole, block[-self._ticks % self._every :: self._every]])
        if len(self.whole) > _MOST_SAMPLES:
            self.whole, self._every = self.whole[::2], 2 * self._every
        self.ending = np.concatenate([self.ending, block])[-_ENDING_TICKS:]
        self.frames = np.concatenate([self.frames, block[-self._ticks % FRAME_TICKS :: FRAME_TICKS]])[-_MOST_FRAMES:]
        self.landings = np.concatenate([self.landings, block[block["landed"].any(axis=1)]])[-_MOST_LANDINGS:]
        self._ticks += len(block)
