"""A plant for the planner alone."""

import numpy as np

from mft_wbc.estimation import State
from mft_wbc.model import Dynamics
from mft_wbc.planning import Planner, PlannerSettings

DT = 0.001


class IdealRobot:
    """A point mass at a fixed height, over weightless feet that go exactly where they are told."""

    def __init__(self, robot, **settings):
        self.planner = Planner(robot, PlannerSettings(support_area=False, **settings))
        self.state, dynamics = State.blank(robot), Dynamics(robot)
        self.state.base_position[:], self.state.com_position[:] = (
            dynamics.frames.position[0],
            dynamics.centroid.position,
        )
        self.state.foot_position[:] = dynamics.frames.position[1 : 1 + len(robot.contact_names)]
        self.ground, self.landings = self.state.foot_position[0, 2], []

    def run(self, command, duration, dt=DT):
        state = self.state
        for _ in range(round(duration / dt)):
            steps, self.reference = self.planner.steps, self.planner.update(state, command, dt)
            state.foot_position[:], state.foot_velocity[:] = self.reference.feet[:, 0], self.reference.feet[:, 1]
            state.in_contact[:] = state.foot_position[:, 2] <= self.ground
            state.foot_position[:, 2] = np.maximum(state.foot_position[:, 2], self.ground)
            state.base_rotation[:] = self.reference.base_rotation
            state.com_velocity[:] += dt * self.reference.com[2]
            state.com_position[:] += dt * state.com_velocity
            if self.planner.steps > steps:
                self.landings.append((self.planner._progress.last_duration, state.foot_position[:, :2] @ (1, 1j)))

    def mean_velocity(self):
        """Over the last two steps."""
        (_, before), (first, _), (second, after) = self.landings[-3:]
        return (after - before).mean() / (first + second)
