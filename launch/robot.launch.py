"""The controller on a real robot, through ros2_control. It sends nothing until it is activated."""

from mft_wbc.ros._launch import launch_description


def generate_launch_description() -> object:
    return launch_description("robot")
