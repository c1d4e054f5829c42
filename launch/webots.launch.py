"""The biped in Webots, behind the topics of a real robot."""

from mft_wbc.ros._launch import launch_description


def generate_launch_description() -> object:
    return launch_description("webots")
