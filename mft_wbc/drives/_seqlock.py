"""Copying to and from the link's memory so that neither side ever uses half of a write.

A block's sequence number is odd while it is being written. A reader copies the block, and keeps the copy only if the
number was even and has not changed. The fences stop the compiler and the processor from reordering those steps.
"""

from typing import Any

from mft_wbc.kernels import Array, Indices, kernel, memory_fence

Block = Any
"""A record array of one entry."""


@kernel
def read_sample(shared: Block, slots: Indices, scratch: Array, row: Array, head: Block) -> bool:
    """Fill ``row`` and ``head`` from a sample that is whole and new. Otherwise leave them, and return False.

    ``slots`` gives each of our joints' place in the link.
    """
    sample, count = shared[0], slots.shape[0]
    sequence = sample.sequence
    if sequence == head[0].sequence or sequence % 2 == 1:
        head[0].seen = sequence
        return False
    memory_fence()
    clock_ns, stamp_ns, trips, status = sample.clock_ns, sample.stamp_ns, sample.trips, sample.status
    for k in range(count):
        for field in range(3):
            scratch[field * count + k] = sample.joints[slots[k], field]
    for k in range(10):
        scratch[3 * count + k] = sample.imu[k]
    memory_fence()
    head[0].seen = sequence
    if sample.sequence != sequence:
        return False
    for k in range(row.shape[0]):
        row[k] = scratch[k]
    kept = head[0]
    kept.sequence, kept.clock_ns, kept.stamp_ns, kept.trips, kept.status = sequence, clock_ns, stamp_ns, trips, status
    return True


@kernel
def write_command(
    shared: Block,
    slots: Indices,
    head: Block,
    position: Array,
    velocity: Array,
    stiffness: Array,
    damping: Array,
    feedforward: Array,
    follow: bool,
) -> None:
    """It answers the sample in ``head``."""
    command = shared[0]
    odd = command.sequence | 1  # a stack that was killed may have left it odd
    command.sequence = odd
    memory_fence()
    command.clock_ns, command.follow, command.reset = head[0].clock_ns, follow, head[0].acknowledged_trips
    for k in range(slots.shape[0]):
        joint = command.joints[slots[k]]
        joint[0], joint[1], joint[2], joint[3], joint[4] = (
            position[k],
            velocity[k],
            stiffness[k],
            damping[k],
            feedforward[k],
        )
    memory_fence()
    command.sequence = odd + 1 if odd < 0xFFFFFFFF else 2  # zero means never written
