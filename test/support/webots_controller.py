"""Stands in for Webots' ``controller`` package, with R2025a's signatures for what the adapter calls."""

import os
import re
import time
from multiprocessing.connection import Client


class Supervisor:
    def __init__(self):
        assert os.environ["WEBOTS_HOME"]
        port, wanted = re.fullmatch(r"ipc://(\d+)(?:/(.+))?", os.environ["WEBOTS_CONTROLLER_URL"]).groups()
        for _ in range(2500):
            try:
                self._webots = Client(f"/tmp/webots-stand-in-{port}", "AF_UNIX")  # whatever TMPDIR says
                break
            except OSError:
                time.sleep(0.02)
        name, self._self, self._defs, self._motors = self._receive()
        assert wanted in (None, name)
        self._state, self._torques, self._forces = self._receive(), [0.0] * len(self._motors), []

    def _receive(self):
        try:
            return self._webots.recv()
        except (EOFError, OSError):
            os._exit(1)  # as libController does on a broken pipe

    def getSelf(self):
        return Node(self, self._self)

    def getDevice(self, name):
        return Motor(self._torques, self._motors.index(name)) if name in self._motors else None

    def getTime(self):
        return self._state[0]

    def step(self, time_step):
        assert isinstance(time_step, int)
        self._webots.send(("step", time_step, self._torques, self._forces))
        self._state, self._forces = self._receive(), []
        return 0 if self._state else -1

    def simulationQuit(self, status):
        assert isinstance(status, int)
        self._webots.send(("quit", status))


class Node:
    def __init__(self, supervisor, body):
        self._supervisor, self._body = supervisor, body

    def getFromProtoDef(self, DEF):
        body = self._supervisor._defs.get(DEF)
        return None if body is None else Node(self._supervisor, body)

    def getPosition(self):
        return self._supervisor._state[1][self._body][0]

    def getOrientation(self):
        return self._supervisor._state[1][self._body][1]

    def getVelocity(self):
        return self._supervisor._state[1][self._body][2]

    def getContactPoints(self, includeDescendants=False):
        return self._supervisor._state[1][self._body][3]

    def addForce(self, force, relative):
        assert not relative
        self._supervisor._forces.append((self._body, force))


class Motor:
    def __init__(self, torques, index):
        self._torques, self._index = torques, index

    def setTorque(self, torque):
        self._torques[self._index] = torque
