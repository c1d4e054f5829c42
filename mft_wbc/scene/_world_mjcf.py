"""Reads a user's MJCF world."""

from pathlib import Path
from xml.etree.ElementTree import Element

from mft_wbc.scene._world_content import WorldContent


def read_mjcf_world(root: Element, path: Path) -> WorldContent:
    from mft_wbc.model.loading.mjcf import open_mjcf, refusals  # only this format needs MuJoCo

    file = open_mjcf(root, [path], {})
    spec = file.spec()
    with refusals():
        spec.compile()
    meshes = [Path(mesh.attrib["file"]) for mesh in root.iterfind("asset/mesh[@file]")]
    missing = [mesh for mesh in meshes if not mesh.is_file()]
    more = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
    notes = [f"the run goes without the mesh {missing[0]}{more}, which cannot be found"] if missing else []
    return WorldContent("MJCF", ("mujoco",), file.text, tuple(spec.option.gravity.tolist()), notes)
