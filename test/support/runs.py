"""Simulated runs with their whole trace, and the command line run in this process."""

import contextlib
import io
import json
from typing import NamedTuple

import numpy as np
import pytest

from mft_wbc.cli import main
from mft_wbc.config import Config
from mft_wbc.planning import Command
from mft_wbc.simulation import Scenario
from mft_wbc.simulation._run import Simulation


def traced(duration, command=None, config=None, **scenario):
    simulation = Simulation(Scenario(duration, command or Command(), **scenario), Config().override(config or {}))
    trace = np.concatenate([block.copy() for block in simulation.blocks()])
    return simulation.summary(), trace


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def cli(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err), pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    return Outcome(stop.value.code, out.getvalue(), err.getvalue())
