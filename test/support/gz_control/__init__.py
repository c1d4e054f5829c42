"""Spawns an export for gz_ros2_control into a real, paused Gazebo, with a stand-in for that plugin."""

import shlex
import shutil
import subprocess
import uuid
from pathlib import Path
from xml.etree import ElementTree

from mft_wbc.simulation.external._harmonic import _installed
from mft_wbc.simulation.external._link import Link, Program
from mft_wbc.simulation.external._plugins import ADAPTERS


def build(folder):
    gz, release, version = _installed()
    shutil.copy(Path(__file__).with_name("stand_in.cc"), folder / "harmonic.cc")
    shutil.copy(ADAPTERS / "harmonic.cmake", folder / "CMakeLists.txt")
    shutil.copy(ADAPTERS / "link.hh", folder)
    names = f"-DSIM={release.sim}", f"-DPLUGIN={release.plugin}", f"-DSIM_VERSION={version}"
    subprocess.run(["cmake", "-S", folder, "-B", folder, *names, f"-DCMAKE_PREFIX_PATH={gz.parents[1]}"], check=True)
    subprocess.run(["cmake", "--build", folder], check=True)
    (folder / "libmft_wbc_link.so").rename(folder / "libgz_ros2_control-system.so")
    return folder


def spawned(export, plugins):
    """The link to it. All that it knows of the robot is in the URDF's ``<ros2_control>``."""
    system = ElementTree.parse(export / "robot.urdf").find("ros2_control")
    joints = {x.get("name"): x.findtext("state_interface[@name='position']/param") for x in system.iter("joint")}
    environment = {
        "GZ_IP": "127.0.0.1",
        "GZ_PARTITION": uuid.uuid4().hex,
        "GZ_SIM_SYSTEM_PLUGIN_PATH": str(plugins),
        "INITIAL_VALUES": " ".join(joints.values()),
    }
    call = "gz service --timeout 60000 --reptype gz.msgs.Boolean -s /world/mft_wbc"
    request = shlex.quote(f'sdf_filename: "{export / "model.sdf"}"')
    ready = "until gz service -l | grep -q /create; do sleep 1; done"
    spawn = f"{call}/create --reqtype gz.msgs.EntityFactory --req {request}"
    play = f"{call}/control --reqtype gz.msgs.WorldControl --req 'pause: false'"
    programs = [
        Program(["gz", "sim", "-s", export / "world.sdf"], environment),
        Program(["sh", "-c", f"{ready}; {spawn}; sleep 2; {play}"], environment, is_window=True),
    ]
    return Link("gazebo", lambda _: programs, [system.find("sensor").get("name"), *joints], list(joints), 60.0)
