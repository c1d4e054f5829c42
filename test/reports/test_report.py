import json
import re

import numpy as np
import pytest
from support.robots import changed

from mft_wbc.config import Config
from mft_wbc.control import ControllerSettings, WholeBodyController
from mft_wbc.model import Robot
from mft_wbc.reports._history import History
from mft_wbc.reports._walk_report import write_walk_report
from mft_wbc.simulation import Push, Scenario
from mft_wbc.simulation._run import Simulation
from mft_wbc.simulation._trace import trace_type


def test_the_report_is_self_contained_and_keeps_names_as_text(biped, hexagons, tmp_path):
    contacts = [biped.description.contacts[0].model_copy(update={"name": "$\\left$"}), biped.description.contacts[1]]
    limbs = [biped.description.limbs[0].model_copy(update={"contact": "$\\left$"}), biped.description.limbs[1]]
    robot = Robot(changed(biped.description, name="<script>alert(1)</script>", contacts=contacts, limbs=limbs))
    settings = ControllerSettings()
    controller = WholeBodyController(robot, settings.tasks(robot.contact_names), settings.limits())
    simulation = Simulation(Scenario(0.5, pushes=[Push(2.0, time=0.3, heading=np.pi)]), Config(), controller)
    history = History(trace_type(robot))
    for block in simulation.blocks():
        history.add(block)
    write_walk_report(tmp_path / "report.html", simulation, history, hexagons)
    page = (tmp_path / "report.html").read_text()
    assert "<script>alert" not in page
    assert "&lt;script&gt;alert" in page
    assert set(re.findall(r'(?:src|href)="(.{5})', page)) == {"data:"}
    assert page.count("<img") == 3
    frames = json.loads(re.search(r'application/json">(.*?)</script>', page)[1])["frames"]
    assert len(frames) == 26
    assert [frame["push"] for frame in frames] == [None] * 15 + [[-1.0, 0.0]] * 11
    assert np.reshape(frames[0]["capsules"], (-1, 3))[:, 2].min() == pytest.approx(0.01)


def test_history_stays_small_and_even():
    block = np.zeros(333, [("tick", int), ("landed", bool, 2)])
    history, block["landed"][0, 1] = History(block.dtype), True
    for start in range(0, 600_000, 333):
        block["tick"] = start + np.arange(333)
        history.add(block)
    for kept in (history.whole, history.frames, history.ending):
        assert 1000 < len(kept) <= 3000
        assert len(set(np.diff(kept["tick"]))) == 1
        assert kept["tick"][-1] > 599_000
    assert history.landings["tick"].tolist() == list(range(0, 600_000, 333))[-1000:]
