"""The ``preflight`` program: it finds bad input before the nodes start, so that it is reported once.

preflight robot config:=robot.yaml
"""

import sys
from typing import Any

from mft_wbc.bags import renamings
from mft_wbc.config import configured_polyhedra, configured_robot
from mft_wbc.errors import InputError, MftWbcError, unknown_name
from mft_wbc.ros._graphs import GRAPHS, split_pairs
from mft_wbc.ros._sources import read_config


def check(arguments: dict[str, Any]) -> None:
    """Read all that more than one process reads. What only one node reads, that node reports."""
    config = read_config(arguments.get("bag", ""), arguments["config"], arguments["robot"])
    try:
        robot = configured_robot(config)
        configured_polyhedra(robot, config)  # the nodes then find them in the cache
    except InputError as error:
        raise InputError(f"{arguments['config']}: {error}" if arguments["config"] else str(error)) from None
    for ours in renamings(arguments.get("joints", "").split(",")).values():
        if ours not in robot.actuator_names:
            raise unknown_name("joint", ours, robot.actuator_names)


def main(graph: str = "", *pairs: str) -> int:
    try:
        if graph not in GRAPHS:
            raise unknown_name("launch file", graph, GRAPHS)
        check(GRAPHS[graph].read(split_pairs(pairs)))
    except (MftWbcError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    return 0
