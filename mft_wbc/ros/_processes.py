"""A graph as plain processes, for where ``ros2 launch`` is missing.

python -m mft_wbc.ros._processes sim speed:=0.5 duration:=10
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self

from ament_index_python.packages import get_package_prefix

from mft_wbc.errors import MftWbcError
from mft_wbc.ros._graphs import GRAPHS, LAUNCHER, Process


class Processes:
    """Started on entry, and ended on exit. ``options`` go to ``subprocess.Popen``."""

    def __init__(self, processes: Sequence[Process], **options: Any) -> None:
        self.planned, self._options = {process.executable: process for process in processes}, options
        options["env"] = {**options.get("env", os.environ), LAUNCHER: str(os.getpid())}
        self.running: dict[str, subprocess.Popen[bytes]] = {}

    def __enter__(self) -> Self:
        self._folder = tempfile.TemporaryDirectory()
        for name in self.planned:
            self.start(name)
        return self

    def __exit__(self, *_: object) -> None:
        for process in self.running.values():
            process.terminate()
        for process in self.running.values():
            try:
                process.wait(15)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
        self._folder.cleanup()

    def start(self, name: str, wrapper: Sequence[str] = ()) -> None:
        process, file = self.planned[name], Path(self._folder.name) / f"{name}.yaml"
        file.write_text(
            json.dumps({"/**": {"ros__parameters": process.parameters}}, ensure_ascii=False), encoding="utf-8"
        )
        rules = {**process.remappings, "__ns": "/" + process.namespace.lstrip("/")}
        remappings = [part for old, new in rules.items() for part in ("-r", f"{old}:={new}")]
        program = Path(get_package_prefix("mft_wbc")) / "lib" / "mft_wbc" / name
        self.running[name] = subprocess.Popen(
            [*wrapper, program, "--ros-args", "--params-file", file, *remappings], **self._options
        )

    def exit_code(self) -> int | None:
        """That of the first process to end whose end ends them all."""
        codes = [self.running[name].poll() for name, process in self.planned.items() if process.ends_all]
        return next((code for code in codes if code is not None), None)


def planned(graph: str, arguments: Mapping[str, str]) -> list[Process]:
    return GRAPHS[graph].processes(GRAPHS[graph].read(arguments))


def main(graph: str, *pairs: str) -> int:
    arguments = {name: value for name, _, value in (pair.partition(":=") for pair in pairs)}
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = arguments.get("discovery", "LOCALHOST")
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: signals.append(number))
    try:
        with Processes(planned(graph, arguments)) as processes:
            while (code := processes.exit_code()) is None and not signals:
                time.sleep(0.1)
            return 130 if code is None else code
    except MftWbcError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
