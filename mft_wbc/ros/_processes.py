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

from mft_wbc.errors import InputError, MftWbcError, unknown_name
from mft_wbc.ros._graphs import GRAPHS, LAUNCHER, Process, node_environment, split_pairs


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
        self.running[name] = subprocess.Popen(
            [*wrapper, _program(name), "--ros-args", "--params-file", file, *remappings], **self._options
        )

    def exit_code(self) -> int | None:
        """That of the first process whose end, or whose failure, ends them all."""
        for name, process in self.planned.items():
            code = self.running[name].poll()
            if (process.ends_all and code is not None) or (process.must_succeed and code):
                return code
        return None


def planned(graph: str, arguments: Mapping[str, str]) -> list[Process]:
    return GRAPHS[graph].processes(GRAPHS[graph].read(arguments))


def preflight(graph: str, arguments: Mapping[str, str], environment: Mapping[str, str]) -> None:
    """Check the files that the arguments name, on the Python that the nodes will use. Raises InputError."""
    command = [str(_program("preflight")), graph, *(f"{name}:={value}" for name, value in arguments.items())]
    outcome = subprocess.run(command, env=environment, capture_output=True, text=True, errors="replace")
    if outcome.returncode == -signal.SIGINT:
        raise MftWbcError("interrupted")
    if outcome.returncode:
        cause = outcome.stderr.strip().removeprefix("error: ")
        raise InputError(cause or f"preflight failed with exit code {outcome.returncode}")


def _program(name: str) -> Path:
    return Path(get_package_prefix("mft_wbc")) / "lib" / "mft_wbc" / name


def main(graph: str = "", *pairs: str) -> int:
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: signals.append(number))
    try:
        if graph not in GRAPHS:
            raise unknown_name("launch file", graph, GRAPHS)
        given = split_pairs(pairs)
        arguments = GRAPHS[graph].read(given)
        plan, environment = GRAPHS[graph].processes(arguments), {**os.environ, **node_environment(arguments)}
        preflight(graph, given, environment)
        with Processes(plan, env=environment) as processes:
            while (code := processes.exit_code()) is None and not signals:
                time.sleep(0.1)
            return 130 if code is None else code
    except MftWbcError as error:
        print(f"error: {error}", file=sys.stderr)
        return 130 if signals else 2


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
