"""A graph as a launch description. This may run on another Python than the nodes, so it imports little."""

from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.logging import get_logger
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from launch import LaunchDescription  # type: ignore[attr-defined]
from mft_wbc.errors import MftWbcError
from mft_wbc.ros._graphs import GRAPHS, Process, as_text, node_environment
from mft_wbc.ros._processes import preflight


def launch_description(name: str) -> Any:
    graph = GRAPHS[name]

    def start(context: Any) -> list[Any]:
        for warning in graph.misspellings(context.launch_configurations):
            get_logger("mft_wbc").warning(warning)
        given = {argument: context.launch_configurations[argument] for argument in graph.arguments}
        arguments = graph.read(given)
        processes, environment = graph.processes(arguments), node_environment(arguments)
        # Wait for it here. Nodes that an event starts later would lose the namespace of an including launch file.
        preflight(name, given, {**context.environment, **environment})
        actions = [_node(process, environment) for process in processes]
        if arguments["rviz"]:
            view = Path(get_package_share_directory("mft_wbc")) / "config" / "view.rviz"
            actions.append(
                Node(
                    package="rviz2",
                    executable="rviz2",
                    namespace=processes[0].namespace,
                    arguments=["-d", str(view)],
                    parameters=[{"use_sim_time": processes[0].parameters.get("use_sim_time", False)}],
                    remappings=list(processes[0].remappings.items()),
                    additional_env=environment,
                )
            )
        return actions

    declared = [
        DeclareLaunchArgument(name, default_value=as_text(default), description=text)
        for name, (default, text) in graph.arguments.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=start)])


def _node(process: Process, environment: dict[str, str]) -> Any:
    def on_exit(event: Any, context: Any) -> list[Any]:
        """``ros2 launch`` ignores the exit codes of its processes. Only an exception makes it exit with 1."""
        stopped_by_launch = context.is_shutdown and event.returncode < 0
        if event.returncode and not stopped_by_launch and (process.ends_all or process.must_succeed):
            raise MftWbcError(f"{process.executable} failed with exit code {event.returncode}")
        return [Shutdown()] if process.ends_all else []

    return Node(
        package="mft_wbc",
        executable=process.executable,
        namespace=process.namespace,
        parameters=[{key: ParameterValue(value, value_type=type(value)) for key, value in process.parameters.items()}],
        remappings=list(process.remappings.items()),
        additional_env=environment,
        output="screen",
        on_exit=on_exit,
        respawn=process.executable == "support_area",
        respawn_delay=1.0,
    )
