"""One world in each format, as a user might write it.

The ground is at z = -1.25, and a ball falls onto it far from the start. From (1, 2), a robot that faces along y meets a
board of 2 cm after 0.12 m. The time step and the gravity are not ours, and a name is the same as the biped's.
"""

START, GROUND = "1,2,0,90", -1.25
_MJCF = {
    "worlds/yard.xml": """<mujoco>
  <compiler meshdir="../meshes"/>
  <option timestep="0.005" gravity="0 0 -9.5"/>
  <asset><mesh file="board.obj"/></asset>
  <include file="parts/ground.xml"/>
  <worldbody>
    <geom type="mesh" mesh="board" pos="1 2.12 -1.25"/>
    <body name="torso" pos="5 5 0"><freejoint name="base"/><geom size="0.1"/></body>
    <light mode="targetbody" target="torso"/>
  </worldbody>
  <keyframe><key qpos="5 5 1 1 0 0 0"/></keyframe>
</mujoco>""",
    "worlds/parts/ground.xml": """<mujoco><worldbody>
  <geom type="plane" size="0 0 1" pos="0 0 -1.25" contype="4" conaffinity="4"/>
  <geom type="plane" size="0 0 1" pos="5 5 -1.5"/>
</worldbody></mujoco>""",
    "meshes/board.obj": "".join(f"v {x} {y} {z}\n" for x in (-1, 1) for y in (0, 3) for z in (-0.1, 0.02)),
}


def _solid(name, pose, geometry, more="<static>true</static>", inertial=""):
    surface = "<surface><friction><ode><mu>1</mu></ode></friction></surface>"
    collision = f'<collision name="c"><geometry>{geometry}</geometry>{surface}</collision>'
    return (
        f'<model name="{name}">{more}<pose>{pose}</pose><link name="{name} link">{inertial}{collision}</link></model>'
    )


_INERTIA = (
    "<inertial><pose>0 0 0 0 0 0</pose><mass>1</mass><inertia><ixx>1</ixx><iyy>1</iyy><izz>1</izz></inertia></inertial>"
)
_GROUND = _solid("ground", "0 0 -1.25 0 0 0", "<plane><normal>0 0 1</normal><size>50 50</size></plane>")
_BOARD = _solid("board", "1 3.62 -1.29 0 0 0", "<box><size>2 3 0.12</size></box>")
_SDF = """<?xml version="1.0"?>
<sdf version="1.6"><world name="yard">
  <gravity>0 0 -9.5</gravity>
  <physics name="coarse" type="ode"><max_step_size>0.005</max_step_size></physics>
  {}
  {}
</world></sdf>"""
_BALL = _solid("five_bar_biped", "5 5 0 0 0 0", "<sphere><radius>0.1</radius></sphere>", "", _INERTIA)
_CONFIG = '<model><name>{}</name><sdf version="1.6">model.sdf</sdf></model>'
_SDF_WITH_INCLUDES = {
    "worlds/yard.sdf": _SDF.format(
        "<include><uri>model://ground</uri></include><include><uri>parts/board</uri></include>", _BALL
    ),
    "models/ground/model.sdf": f'<sdf version="1.6">{_GROUND}</sdf>',
    "models/ground/model.config": _CONFIG.format("ground"),
    "worlds/parts/board/model.sdf": f'<sdf version="1.6">{_BOARD}</sdf>',
    "worlds/parts/board/model.config": _CONFIG.format("board"),
}
_WEBOTS = {
    "worlds/yard.wbt": """#VRML_SIM R2023b utf8
EXTERNPROTO "../protos/Visitor.proto"
WorldInfo {  # with a } in a comment
  gravity 9.5
  basicTimeStep 5
}
DEF GROUND Solid { translation 0 0 -1.25 name "a { ground" boundingObject Plane { size 50 50 } }
Solid { translation 1 3.62 -1.29 name "torso" boundingObject Box { size 2 3 0.12 } }
Visitor { controller "<extern>" }
""",
    "protos/Visitor.proto": """#VRML_SIM R2023b utf8
PROTO Visitor [ field SFString controller "<none>" ] { Robot {
  translation 5 5 0 name "five_bar_biped (robot)" controller IS controller boundingObject Sphere { radius 0.1 }
  physics Physics { density -1 mass 1 centerOfMass [ 0 0 0 ] inertiaMatrix [ 1 1 1 0 0 0 ] }
} }""",
    "controllers/wave/wave.py": "",
}
_WORLDS = {
    "mjcf": _MJCF,
    "sdf": _SDF_WITH_INCLUDES,
    "plain sdf": {"yard.sdf": _SDF.format(_GROUND + _BOARD, _BALL)},
    "webots": _WEBOTS,
}


def write_world(kind, folder):
    """Returns the world's own file."""
    for name, text in _WORLDS[kind].items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder / next(iter(_WORLDS[kind]))


def assert_it_walks_in(path, cli, *options):
    """Through the command, onto the board. Returns the result."""
    before, run = path.read_bytes(), ("--speed", 0.5, "--duration", 1.5, "--out", path.parent / "runs", "--json")
    result = cli("walk", "--world", path, "--start", START, *run, *options).json
    assert (result["cause"], result["steps"] in (3, 4), path.read_bytes()) == (None, True, before)
    assert result["distance_m"] > 0.18
    assert result["max_loop_gap_m"] < 1e-3
    said = "\n".join(result["warnings"])
    assert ("its gravity is (0, 0, -9.5)" in said, "starts at z = -1.250 m" in said) == (True, True)
    return result
