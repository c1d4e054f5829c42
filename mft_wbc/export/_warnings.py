"""What a simulator is known to get wrong about a robot."""

from mft_wbc.scene import Scene


def export_warnings(scene: Scene, target: str) -> list[str]:
    """``target`` is the name of a simulator or of a format."""
    sliders = [joint.name for joint in scene.joints_in_loops() if joint.kind == "prismatic"]
    if not target.startswith("webots") or not sliders:
        return []
    return [
        f"the sliding joint '{sliders[0]}' is in a loop, and Webots may let such a loop come apart "
        "(https://github.com/cyberbotics/webots/issues/6072); check the run's widest loop gap"
    ]
