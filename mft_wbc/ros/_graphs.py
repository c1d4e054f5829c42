"""What each launch file starts, as plain data, so that it can also be started where ``launch`` is missing."""

import difflib
import os
import secrets
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mft_wbc.errors import InputError, unknown_name

_Arguments = dict[str, Any]
LAUNCHER = "_MFT_WBC_LAUNCHER"
"""The environment variable with the id of the process that started the nodes, and that they must not outlive."""


@dataclass(frozen=True)
class Process:
    executable: str
    parameters: dict[str, Any]
    namespace: str = ""
    remappings: dict[str, str] = field(default_factory=dict)
    ends_all: bool = False
    """Whether the launch ends with it."""
    must_succeed: bool = False
    """Whether the launch ends if it fails."""


@dataclass(frozen=True)
class Graph:
    arguments: dict[str, tuple[Any, str]]
    """Name to default and description."""
    processes: Callable[[_Arguments], list[Process]]

    def read(self, given: Mapping[str, str]) -> _Arguments:
        """Each argument in the type of its default."""
        for name in given:
            if name not in self.arguments:
                raise unknown_name("argument", name, self.arguments)
        values = {
            name: _typed(name, given[name], default) if name in given else default
            for name, (default, _) in self.arguments.items()
        }
        for name, choices in _CHOICES.items():
            if name in values and values[name] not in choices:
                raise unknown_name(name, values[name], choices)
        if values.get("drive") == "link" and values["split"]:
            raise InputError("drive:=link needs the nodes in one process; leave out split:=true, or use drive:=topics")
        return {
            name: str(Path(value).expanduser().absolute()) if value and name in _PATHS else value
            for name, value in values.items()
        }

    def misspellings(self, names: Iterable[str]) -> list[str]:
        """A warning for each name that is nearly an argument's, since it may be that of an including launch file.

        One that is nearly ``dry_run`` is refused: passing over it would send torques.
        """
        warnings = []
        for name in sorted(set(names) - set(self.arguments)):
            for nearest in difflib.get_close_matches(name.lower(), self.arguments, n=1, cutoff=0.75):
                if nearest == "dry_run":
                    raise unknown_name("argument", name, self.arguments)
                warnings.append(f"'{name}' is no argument of mft_wbc; did you mean '{nearest}'?")
        return warnings


def split_pairs(pairs: Iterable[str]) -> dict[str, str]:
    """From the words ``name:=value`` of a command line."""
    return {name: value for name, _, value in (pair.partition(":=") for pair in pairs)}


def node_environment(arguments: _Arguments) -> dict[str, str]:
    """The variables to add for each process. The launcher's own stay as they are."""
    discovery = arguments.get("discovery", "LOCALHOST")
    environment = {LAUNCHER: str(os.getpid()), "ROS_AUTOMATIC_DISCOVERY_RANGE": discovery}
    if discovery == "LOCALHOST":
        environment["ROS_STATIC_PEERS"] = ""
    return environment


def as_text(default: Any) -> str:
    """As a command line has it."""
    return str(default).lower() if isinstance(default, bool) else str(default)


def _typed(name: str, text: str, default: Any) -> Any:
    try:
        return {"true": True, "false": False}[text.lower()] if isinstance(default, bool) else type(default)(text)
    except (KeyError, ValueError):
        raise InputError(f"{name}: expected a value like {as_text(default)} (got '{text}')") from None


_PATHS = ("config", "record", "bag", "world")
_CHOICES = {
    "discovery": ("LOCALHOST", "SUBNET"),
    "drive": ("topics", "link"),
    "on_activation": ("start", "home", "stop"),
}
_COMMON = {
    "config": ("", "A YAML file that overrides the keys that it names."),
    "robot": ("", "A description file, or the name of a robot that ships with the package."),
    "split": (False, "Run the estimator, planner and controller as three processes."),
    "rviz": (False, "Open RViz."),
}
_LIVE = {
    **_COMMON,
    "namespace": ("", "Of every node."),
    "discovery": ("LOCALHOST", "SUBNET lets other machines see, and command, the robot."),
    "drive": ("topics", "How sensors and commands travel: by topics, or by a link in shared memory."),
    "record": ("", "A folder in which to record a bag."),
    "speed": (0.0, "The forward speed until a cmd_vel comes (m/s)."),
    "sideways": (0.0, "The leftward speed until a cmd_vel comes (m/s)."),
    "turn": (0.0, "The rate of turning left until a cmd_vel comes (rad/s)."),
    "height": (0.0, "The height until a cmd_height comes; 0 is the home height (m)."),
    "stand": (False, "Stand until a cmd_stand comes. Even without this, a free base stands until it gets a speed."),
    "cmd_vel_stamped": (False, "cmd_vel is a TwistStamped."),
}
_PASSED_ON = ("record", "speed", "sideways", "turn", "height", "stand", "cmd_vel_stamped", "drive", "listeners")


def _sources(arguments: _Arguments) -> dict[str, Any]:
    return {"config": arguments["config"]} | ({"robot": arguments["robot"]} if arguments["robot"] else {})


def _stack(
    arguments: _Arguments, common: dict[str, Any], control: dict[str, Any], namespace: str, remappings: dict[str, str]
) -> list[Process]:
    control = {**common, **{name: arguments[name] for name in _PASSED_ON if name in arguments}, **control}
    names = ("state_estimator", "planner", "controller") if arguments["split"] else ("stack",)
    processes = [Process(name, control, namespace, remappings, ends_all=True) for name in names]
    service = {**common, "yield_cpu": not common.get("lockstep") and not arguments.get("priority")}
    others = Process("support_area", service, namespace, remappings), Process("monitor", common, namespace, remappings)
    return [*processes, *others]


def _simulation(arguments: _Arguments) -> list[Process]:
    lockstep, namespace = arguments["lockstep"], arguments["namespace"]
    common = {**_sources(arguments), "lockstep": lockstep}
    simulated: dict[str, Any] = {"simulated": True}
    if arguments["drive"] == "link":  # a name that no robot's drives, and no other simulation, have
        simulated["link"] = f"sim-{os.getpid()}-{secrets.token_hex(4)}"
    control = {**simulated, "use_sim_time": True, "same_stamps": True, "autostart": True, "await_support_area": True}
    names = "terrain", "world", "start", "seed", "duration", "max_rate", "simulator", "gui", "drive"
    world = {**common, **simulated, **{name: arguments[name] for name in names if name in arguments}}
    return [*_stack(arguments, common, control, namespace, {}), Process("simulator", world, namespace, ends_all=True)]


def _robot(arguments: _Arguments) -> list[Process]:
    names = "autostart", "dry_run", "joints", "same_stamps", "link", "on_activation"
    control = {name: arguments[name] for name in names}
    control |= {f"realtime.{name}": arguments[name] for name in ("priority", "cpu", "lock_memory", "busy_wait")}
    common = _sources(arguments)
    if arguments["use_sim_time"]:  # False is left unset, so that an including launch file may still set it
        common["use_sim_time"] = True
    processes = _stack(arguments, common, control, arguments["namespace"], {"imu": arguments["imu_topic"]})
    if arguments["spawn"]:
        parameters = {**common, **{name: arguments[name] for name in ("drive", "link", "joints", "dry_run")}}
        processes.append(Process("spawner", parameters, arguments["namespace"], must_succeed=True))
    return processes


def _replay(arguments: _Arguments) -> list[Process]:
    if not arguments["bag"]:
        raise InputError("bag: give the bag to replay, as bag:=PATH")
    common = {**_sources(arguments), "config_bag": arguments["bag"], "lockstep": True}
    control = {
        "autostart": True,
        "dry_run": True,
        "restart_on_time_jump": True,
        "await_support_area": True,
        "cmd_vel_timeout": 0.0,
    }
    apart = {topic: topic[1:] for topic in ("/tf", "/tf_static", "/diagnostics")}
    player = {**common, **{name: arguments[name] for name in ("bag", "topics", "joints")}}
    return [
        *_stack(arguments, common, control, "replay", apart),
        Process("bag_player", player, "replay", ends_all=True),
    ]


_JOINTS = ("", "Joints under other names: THEIRS:=OURS, with commas between.")
_SIMULATED = {
    **_LIVE,
    "lockstep": (True, "Step the simulator on each command. False runs it on the wall clock."),
    "max_rate": (1.0, "In lockstep, the most simulated seconds per second; 0 is no bound."),
    "duration": (0.0, "End after this simulated time; 0 is never (s)."),
    "terrain": ("flat", "As for mft-wbc walk."),
    "world": ("", "Your own world, in the simulator's format: MJCF, SDF or Webots."),
    "start": ("", "Where in that world to start: X,Y or X,Y,Z or X,Y,Z,DEGREES."),
    "seed": (0, "Of the sensors' noise and of the rubble."),
    "listeners": ("", "Nodes, beyond the usual ROS tools, that may hear the commands: names, with commas between."),
}
_WINDOWED = {**_SIMULATED, "gui": (False, "Open the simulator's own window.")}
GRAPHS = {
    "sim": Graph({**_SIMULATED, "simulator": ("mujoco", "As for mft-wbc walk.")}, _simulation),
    "gazebo": Graph(
        {**_WINDOWED, "classic": (False, "Gazebo Classic 11, not Harmonic or later.")},
        lambda given: _simulation(given | {"simulator": "gazebo-classic" if given["classic"] else "gazebo"}),
    ),
    "webots": Graph(_WINDOWED, lambda given: _simulation(given | {"simulator": "webots"})),
    "robot": Graph(
        {
            **_LIVE,
            "autostart": (False, "Activate the controller at once."),
            "on_activation": ("start", "What the controller does once it is active: start, home or stop."),
            "link": ("robot", "With drive:=link, the link's name."),
            "use_sim_time": (False, "Every node goes by /clock."),
            "dry_run": (False, "Compute, and send nothing."),
            "imu_topic": ("imu_sensor_broadcaster/imu", "Where the IMU publishes."),
            "joints": _JOINTS,
            "same_stamps": (False, "The IMU and the joints are stamped by one cycle, so pair them exactly."),
            "priority": (0, "SCHED_FIFO priority; 0 leaves the scheduler alone."),
            "cpu": (-1, "The CPU to run the loop on; -1 is any."),
            "busy_wait": (True, "With drive:=link and no priority, wait without sleeping. It takes a whole CPU."),
            "lock_memory": (False, "Keep every page in memory."),
            "spawn": (False, "Activate the controllers that the config needs, in a running controller manager."),
        },
        _robot,
    ),
    "replay": Graph(
        {
            **_COMMON,
            "bag": ("", "The bag to replay."),
            "topics": ("", "Topics under other names: THEIRS:=OURS, with commas between."),
            "joints": _JOINTS,
        },
        _replay,
    ),
}
