"""The wire format, recording and replay. The command line and the nodes are their public face."""

from mft_wbc.bags._bag_clock import RecordedTick
from mft_wbc.bags._bag_inputs import BagInputs, recorded_config
from mft_wbc.bags._bag_reader import Bag, looks_like_bag
from mft_wbc.bags._bag_writer import BagWriter, tick_type
from mft_wbc.bags._cdr import JointCommandWriter, JointStateReader, SampleWriter, read_imu, read_torques, write_torques
from mft_wbc.bags._command_input import COMMAND_TIMEOUT, CommandInput, speed_limits, waits_to_step
from mft_wbc.bags._command_row import command_of_row, command_row
from mft_wbc.bags._events import Event, apply_event
from mft_wbc.bags._inputs import SensorAssembler, renamings
from mft_wbc.bags._recorder import Recorder
from mft_wbc.bags._replay import Difference, replay_bag

__all__: list[str] = []
__internal__ = [
    "Bag",
    "BagInputs",
    "BagWriter",
    "COMMAND_TIMEOUT",
    "CommandInput",
    "Difference",
    "Event",
    "JointCommandWriter",
    "JointStateReader",
    "RecordedTick",
    "Recorder",
    "SampleWriter",
    "SensorAssembler",
    "apply_event",
    "command_of_row",
    "command_row",
    "looks_like_bag",
    "read_imu",
    "read_torques",
    "recorded_config",
    "renamings",
    "replay_bag",
    "speed_limits",
    "tick_type",
    "waits_to_step",
    "write_torques",
]
