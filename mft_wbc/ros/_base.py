"""What every node shares: parameters, clocks and qualities of service."""

import time
from collections.abc import Callable
from typing import Any

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor, SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.exceptions import ParameterException
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from mft_wbc._io import LARGEST
from mft_wbc.config import Config
from mft_wbc.errors import InputError
from mft_wbc.model import Robot
from mft_wbc.ros._parameters import NULL_TEXTS, accept_own_dump
from mft_wbc.ros._sources import read_config, read_robot

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_LOCKSTEP = QoSProfile(depth=16, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def new_executor() -> Any:
    """The events executor halves the time per message. Early releases of Jazzy do not have it."""
    try:
        from rclpy.experimental import EventsExecutor
    except ImportError:
        return SingleThreadedExecutor()
    return EventsExecutor()


class NodeBase:
    """Mixed into a node.

    Attributes:
        exit_code: Set it to end the process.
        lockstep: Whether each sample is answered before the next is made, so that none may be lost.
    """

    declare_parameter: Any
    get_parameter: Any
    create_timer: Any
    add_on_set_parameters_callback: Any
    exit_code: int | None = None

    def begin(self) -> None:
        """Called once every node of the process exists."""

    def close(self) -> None:
        """Called before the process ends."""

    def declare(
        self,
        name: str,
        default: Any,
        description: str,
        bounds: tuple[float, float] | None = None,
        *,
        live: bool = False,
    ) -> Any:
        """Declare a parameter and return its value. A whole number is accepted for a float."""
        loose = default is None or isinstance(default, float)
        descriptor = ParameterDescriptor(description=description, read_only=not live, dynamic_typing=loose)
        if bounds and loose:
            descriptor.floating_point_range = [
                FloatingPointRange(from_value=float(bounds[0]), to_value=float(bounds[1]))
            ]
        elif bounds:
            descriptor.integer_range = [IntegerRange(from_value=int(bounds[0]), to_value=int(bounds[1]))]
        try:
            value = self.declare_parameter(name, default, descriptor).value
        except ParameterException as error:
            raise InputError(f"parameter {name}: {error}") from None
        if default is None and value in NULL_TEXTS:
            return None
        if isinstance(default, float):
            if type(value) not in (int, float) or (bounds and not bounds[0] <= value <= bounds[1]):
                raise InputError(
                    f"parameter {name}: expected a number{f' within {bounds}' if bounds else ''} (got {value!r})"
                )
            return float(value)
        return value

    def declare_common(self) -> Config:
        """Declare what every node has, and return the config that the parameters name."""
        return read_config(*self._declare_common())

    def declare_robot(self) -> tuple[Robot, Config]:
        """In place of ``declare_common``, for a node that needs the keys that follow from the robot's model."""
        return read_robot(*self._declare_common())

    def _declare_common(self) -> tuple[str, str, str]:
        accept_own_dump(self)
        self.lockstep: bool = self.declare("lockstep", False, "Each sample is answered before the next is made.")
        self.sensor_time: bool = self.lockstep or self.get_parameter("use_sim_time").value
        return (
            self.declare("config_bag", "", "A bag whose recorded config is the starting point."),
            self.declare("config", "", "A YAML file that overrides the keys that it names."),
            self.declare("robot", "", "A description file, or the name of a robot that ships with the package."),
        )

    def declare_sections(
        self, config: Config, *sections: str, retune: Callable[[dict[str, Any]], None] | None = None
    ) -> Config:
        """A parameter ``SECTION.KEY`` for each key. With ``retune``, the numbers may change while running."""
        changes: dict[str, dict[str, Any]] = {}
        for section in sections:
            settings = getattr(config, section)
            for key, field in type(settings).model_fields.items():
                default, description = getattr(settings, key), " ".join((field.description or "").split())
                default = float(default) if field.annotation is float else default  # a fitted one may be whole
                live = retune is not None and not isinstance(default, str)
                value = self.declare(f"{section}.{key}", default, description, _bounds(field.metadata), live=live)
                if value != default:
                    changes.setdefault(section, {})[key] = value

        def on_set(parameters: list[Any]) -> SetParametersResult:
            wanted: dict[str, dict[str, Any]] = {}
            for parameter in parameters:
                section, _, key = parameter.name.partition(".")
                if section in sections:
                    wanted.setdefault(section, {})[key] = parameter.value
            try:
                if wanted and retune:
                    retune(wanted)
            except InputError as error:
                return SetParametersResult(successful=False, reason=str(error))
            return SetParametersResult(successful=True)

        if retune:
            self.add_on_set_parameters_callback(on_set)
        return config.override(changes)

    def declare_sensor_timeout(self, config: Config) -> float:
        """The supervisor's key, for the nodes that also go by it."""
        default = config.supervisor.sensor_timeout
        return float(self.declare("supervisor.sensor_timeout", default, "As the controller's (s).", (1e-6, LARGEST)))

    def steady_timer(self, period: float, callback: Callable[[], None]) -> Any:
        return self.create_timer(period, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def now_ns(self, stamp_ns: int) -> int:
        """The time of a tick. In simulation that is its sample's stamp: /clock may arrive before or after it."""
        return stamp_ns if self.sensor_time else time.time_ns()

    def sending_qos(self) -> Any:
        """For a message per tick. In lockstep it is kept for a subscriber that joins late."""
        return _LOCKSTEP if self.lockstep else 1

    def receiving_qos(self, depth: int = 1) -> Any:
        """Outside lockstep, best effort: that matches any publisher, and an old sample is worth nothing."""
        return _LOCKSTEP if self.lockstep else QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


def _bounds(metadata: list[Any]) -> tuple[float, float] | None:
    """The tightest of pydantic's constraints on a field."""
    lows, highs = (
        [getattr(m, name) for m in metadata for name in names if hasattr(m, name)]
        for names in (("ge", "gt"), ("le", "lt"))
    )
    return (max(lows, default=-LARGEST), min(highs, default=LARGEST)) if lows or highs else None
