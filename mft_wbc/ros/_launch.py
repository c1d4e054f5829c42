"""A graph as a launch description."""

import os
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory
from launch.actions import DeclareLaunchArgument, OpaqueFunction, SetEnvironmentVariable, Shutdown
from launch.logging import get_logger
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from launch import LaunchDescription  # type: ignore[attr-defined]
from mft_wbc.ros._graphs import GRAPHS, LAUNCHER

_CONTROLLERS = ["joint_state_broadcaster", "imu_sensor_broadcaster", "effort_controller"]


def launch_description(name: str) -> Any:
    graph, config = GRAPHS[name], Path(get_package_share_directory("mft_wbc")) / "config"

    def start(context: Any) -> list[Any]:
        for warning in graph.misspellings(context.launch_configurations):
            get_logger("mft_wbc").warning(warning)
        arguments = graph.read({name: context.launch_configurations[name] for name in graph.arguments})
        processes, discovery = graph.processes(arguments), arguments.get("discovery", "LOCALHOST")
        actions = [SetEnvironmentVariable("ROS_AUTOMATIC_DISCOVERY_RANGE", discovery)]
        if discovery == "LOCALHOST":
            actions.append(SetEnvironmentVariable("ROS_STATIC_PEERS", ""))
        for process in processes:
            actions.append(
                Node(
                    package="mft_wbc",
                    executable=process.executable,
                    namespace=process.namespace,
                    parameters=[
                        {
                            key: ParameterValue(value, value_type=type(value))
                            for key, value in process.parameters.items()
                        }
                    ],
                    remappings=list(process.remappings.items()),
                    additional_env={LAUNCHER: str(os.getpid())},
                    output="screen",
                    on_exit=[Shutdown()] if process.ends_all else None,
                    respawn=process.executable == "support_area",
                    respawn_delay=1.0,
                )
            )
        place = {"namespace": processes[0].namespace, "remappings": list(processes[0].remappings.items())}
        if arguments["rviz"]:
            clock = {"use_sim_time": "lockstep" in arguments}
            actions.append(
                Node(
                    package="rviz2",
                    executable="rviz2",
                    arguments=["-d", str(config / "view.rviz")],
                    parameters=[clock],
                    **place,
                )
            )
        if arguments.get("spawn"):
            options = [*_CONTROLLERS, "--param-file", str(config / "ros2_control.yaml")]
            actions.append(Node(package="controller_manager", executable="spawner", arguments=options, **place))
        return actions

    declared = [
        DeclareLaunchArgument(
            name, default_value=str(default).lower() if isinstance(default, bool) else str(default), description=text
        )
        for name, (default, text) in graph.arguments.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=start)])
