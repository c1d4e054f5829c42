"""A controller and a simulated robot in lockstep."""

import contextlib
import time
from collections.abc import Callable, Iterator

import numpy as np

from mft_wbc.bags import command_row
from mft_wbc.config import Config
from mft_wbc.control import FaultKind, WholeBodyController
from mft_wbc.estimation import State
from mft_wbc.loop import ControlLoop, paused_gc
from mft_wbc.planning import Command, SupportProvider
from mft_wbc.scene import TICK, TICK_NS
from mft_wbc.simulation._hardware import START_NS
from mft_wbc.simulation._missed import refused, unmet
from mft_wbc.simulation._placement import Placement
from mft_wbc.simulation._scenario import Scenario
from mft_wbc.simulation._summary import Summary
from mft_wbc.simulation._tally import Tally
from mft_wbc.simulation._trace import BLOCK_TICKS, Block, trace_type
from mft_wbc.simulation._world import World

_TICKS_BETWEEN_QUESTIONS = 100


def simulate(
    scenario: Scenario | None = None, config: Config | None = None, *, controller: WholeBodyController | None = None
) -> Summary:
    """Run the controller on a simulated robot, starting from standing.

    Args:
        scenario: What happens in the run. By default 10 s on level ground at zero speed.
        config: The robot, its sensors and its tuning. By default the reference biped.
        controller: Replaces the controller that the config would build, as for ``ControlLoop``.

    Returns:
        How the run went. A fall or a fault ends the run early and raises nothing.

    Raises:
        InputError: The robot cannot be loaded or controlled, or the simulator is not installed or refuses it.
        MftWbcError: The simulation diverged, or a simulator in another process stopped answering.
    """
    return Simulation(scenario or Scenario(), config or Config(), controller).run()


class Simulation:
    """One run. The controller gets the sensors' samples and the command, and nothing else."""

    def __init__(
        self, scenario: Scenario, config: Config, controller: WholeBodyController | None = None, gui: bool = False
    ) -> None:
        self.scenario = scenario
        self.loop = ControlLoop(config, controller=controller, stopwatch=time.perf_counter_ns)
        robot = self.loop.robot
        self.provider = SupportProvider(robot, config.controller.friction)
        self.tally = Tally(robot, self.loop.config.mft.min_lti, config.simulation.payload)
        self._world = World(robot, config, scenario, gui)  # last, since another process may then be waiting
        self.plant, self.referee, self.warnings = self._world.plant, self._world.referee, self._world.warnings
        self._placement = Placement(self.plant, self.loop.planner)
        self.total_ticks = round(scenario.duration / TICK)
        self.ticks = 0
        self._command, self._refused = Command(), dict[str, str]()
        self.loop.start()

    @property
    def finished(self) -> bool:
        return self.ticks >= self.total_ticks or self.referee.fall is not None or self.loop.fault is not None

    @property
    def estimate(self) -> State | None:
        """The controller's state at the last tick."""
        return self._last_tick.state

    def run(self, until: Callable[[], bool] | None = None) -> Summary:
        """To the end, or ``until`` that holds. It is asked every 0.1 s."""
        with contextlib.closing(self.plant):
            for _ in self.blocks(_TICKS_BETWEEN_QUESTIONS if until else BLOCK_TICKS):
                if until and until():
                    break
        return self.summary()

    def blocks(self, block_ticks: int = BLOCK_TICKS) -> Iterator[Block]:
        """Advance block by block. Garbage is collected only between blocks."""
        block = np.zeros(block_ticks, trace_type(self.loop.robot))
        block["oriented"] = True
        columns = {name: block[name] for name in block.dtype.fields or ()}
        while not self.finished:
            count = 0
            with paused_gc():
                while count < block_ticks and not self.finished:
                    self._tick(columns, count)
                    count += 1
            self.tally.add(block[:count])
            self._refused = refused(self.loop, self._command) | self._refused
            yield block[:count]

    def _tick(self, trace: dict[str, np.ndarray], row: int) -> None:
        plant, referee, command = self.plant, self.referee, self.scenario.command
        if callable(command):
            command = command(self.ticks * TICK)
        self._command = command
        now_ns = START_NS + self.ticks * TICK_NS
        sensors, trace["sensors"][row] = self._world.sensors.sample()
        trace["lost"][row], trace["tick_ns"][row], trace["wbc_ns"][row] = self._world.is_lost, 0, 0
        if not self._world.is_lost:
            started_ns = time.perf_counter_ns()
            self._last_tick = self.loop.tick(now_ns, sensors, command)
            trace["tick_ns"][row], trace["wbc_ns"][row] = time.perf_counter_ns() - started_ns, self._last_tick.wbc_ns
            if self._last_tick.query is not None:
                self.loop.answer(self.provider(self._last_tick.query))
        tick = self._last_tick
        speed, sideways = (0.0, 0.0) if command.stand else (command.speed, command.sideways)
        referee.watch(self.ticks, speed, sideways)

        state, solution = tick.state, tick.solution
        trace["now_ns"][row], trace["stamp_ns"][row] = now_ns, sensors.stamp_ns
        trace["command"][row] = command_row(command, self.loop.robot.home_height)
        trace["standing"][row] = self.loop.planner.standing
        trace["support_margin"][row] = self.loop.planner.support_margin
        trace["torques"][row] = tick.torques
        trace["estimated_velocity"][row] = state.base_velocity if state else np.nan
        trace["estimated_force"][row] = state.contact_force if state else np.nan
        trace["planned_forces"][row] = solution.forces if solution else np.nan
        trace["qp_failed"][row] = solution is not None and not solution.solved
        trace["q"][row], trace["v"][row], trace["base_position"][row] = plant.q, plant.v, plant.base_position
        trace["height"][row], trace["loop_gap"][row] = referee.height, plant.loop_gap()
        trace["base_pitch"][row] = plant.pitch_and_speed()[0]
        trace["base_speed"][row], trace["base_sideways"][row] = referee.odometer.velocity()
        trace["travel"][row], trace["landed"][row] = referee.odometer.travel, referee.landed
        trace["applied_torques"][row], trace["bearing_load"][row] = self._world.applied_torques, plant.bearing_load
        trace["placement_error"][row] = self._placement.error(referee.landed, state)

        self._world.obey(self.loop.joint_command)
        self.ticks += 1

    def summary(self) -> Summary:
        tally, referee, fault = self.tally, self.referee, self.loop.fault
        fell = referee.fall is not None or (fault is not None and fault.kind is FaultKind.FALL)
        motion = tally.motion()
        cause = None
        if fault:
            cause = str(fault)
        elif referee.fall:
            cause = f"fall: {referee.fall}; {self.loop.controller.explain()}"
        is_whole = not cause and self.ticks >= self.total_ticks
        missed = (unmet(self.loop, self.scenario, motion) if is_whole else {}) | self._refused
        return Summary(
            fell=fell,
            fault=fault,
            cause=cause,
            duration_s=round(tally.ticks * TICK, 3),
            steps=referee.steps,
            distance_m=tally.distance,
            mean_speed_m_s=motion.speed,
            mean_height_m=motion.height,
            min_lti=tally.min_lti if self.loop.robot.description.limbs else None,
            time_outside_space_s=round(tally.ticks_outside * TICK, 3),
            peak_joint_speed_rad_s=tally.peak_joint_speed,
            time_at_torque_limit_s=round(tally.ticks_at_limit * TICK, 3),
            max_loop_gap_m=tally.max_loop_gap,
            moved_footholds=self.loop.planner.moved_footholds,
            qp_failures=tally.qp_failures,
            recovered=False if referee.pushes and (fell or fault) else referee.recovered,
            wbc_us=tally.wbc.microseconds(),
            tick_us=tally.tick.microseconds(),
            mean_sideways_m_s=motion.sideways,
            mean_turn_rad_s=motion.turn,
            cost_of_transport=motion.cost_of_transport,
            missed=tuple(missed.values()),
            peak_bearing_load_n=tally.peak_bearing_load or None,
            foot_placement_error_m=tally.placement_error,
            energy_j=tally.energy,
        )
