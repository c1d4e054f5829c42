"""pypoman in a process of its own."""

import json
import select
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
from environments import peer_python

HERE = Path(__file__).parent
PATIENCE_S = 5.0


class Peer:
    """Started anew after it froze or failed, as cdd may."""

    def __init__(self, script: str, warm_up: object) -> None:
        self._command, self._warm_up = [peer_python("pypoman"), HERE / "peers" / script], warm_up
        self._process: subprocess.Popen[str] | None = None

    def ask(self, request: object) -> tuple[float, list]:
        """Seconds and the result; NaN if none came."""
        if self._process is None:
            pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
            self._process = subprocess.Popen(self._command, text=True, **pipes)
            if not self._answer(self._warm_up, 60.0):
                sys.exit(f"{self._command[1]} does not run")
        if line := self._answer(request, PATIENCE_S):
            return json.loads(line)
        self.close()
        return np.nan, []

    def _answer(self, request: object, seconds: float) -> str:
        print(json.dumps(request), file=self._process.stdin, flush=True)
        return self._process.stdout.readline() if select.select([self._process.stdout], [], [], seconds)[0] else ""

    def close(self) -> None:
        if self._process:
            self._process.kill()
            self._process.wait()
            self._process = None
