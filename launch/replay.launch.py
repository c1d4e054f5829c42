"""A bag through the nodes. It runs in the namespace /replay, on localhost, with no publisher of torques."""

from mft_wbc.ros._launch import launch_description


def generate_launch_description() -> object:
    return launch_description("replay")
