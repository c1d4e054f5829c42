"""An MJCF file made safe and whole for MuJoCo's compiler: includes expanded, assets found or left out."""

import contextlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import mujoco

from mft_wbc._io import MAX_XML_BYTES, MAX_XML_DEPTH, MAX_XML_ELEMENTS, read_xml, resolve_path
from mft_wbc.errors import InputError

MAX_FILES = 100
MAX_BODIES = 1000
MAX_ASSET_BYTES = 64 << 20
_MAX_TEXTURE_SIDE = 4096
_NOT_READ = ("attach", "composite", "flexcomp", "flex", "plugin")


@dataclass(frozen=True)
class MjcfFile:
    """``text`` has no includes, absolute paths to its assets, and a name on every body and joint."""

    text: str

    def spec(self, lean: bool = False) -> mujoco.MjSpec:
        """Without the meshes that are missing; if ``lean``, without any that no inertia depends on."""
        with refusals():
            spec = mujoco.MjSpec.from_string(self.text)
        absent = _absent_meshes(spec)
        unwanted = {_mesh_name(mesh): mesh for mesh in spec.meshes if lean or _mesh_name(mesh) in absent}
        source, dropped, needed = int(spec.compiler.inertiafromgeom), set(), set()
        for body in spec.bodies:
            weighed = body.name != "world" and (source == 1 or (source == 2 and not body.explicitinertial))
            for geom in [geom for geom in body.geoms if geom.meshname in unwanted]:
                weighs = weighed and (geom.mass > 0 or (geom.mass != 0 and geom.density > 0))
                if weighs and geom.meshname in absent:
                    raise InputError(f"body '{body.name}' has no <inertial>, so it needs {absent[geom.meshname]}")
                if weighs:
                    needed.add(geom.meshname)
                else:
                    dropped.add(geom.name)
                    spec.delete(geom)
        for item in (
            *(mesh for name, mesh in unwanted.items() if name not in needed),
            *(pair for pair in spec.pairs if {pair.geomname1, pair.geomname2} & dropped),
            *(sensor for sensor in spec.sensors if {sensor.objname, sensor.refname} & dropped - {""}),
        ):
            spec.delete(item)
        return spec

    def missing_meshes(self) -> list[tuple[str, str]]:
        """The body and the file of each geom that ``spec`` leaves out."""
        spec = mujoco.MjSpec.from_string(self.text)
        absent = _absent_meshes(spec)
        return [(body.name, absent[x.meshname]) for body in spec.bodies for x in body.geoms if x.meshname in absent]


@contextlib.contextmanager
def refusals() -> Iterator[None]:
    """MuJoCo's line numbers are those of the expanded text, so they would mislead."""
    try:
        yield
    except InputError:
        raise
    except (ValueError, mujoco.FatalError) as error:
        cause = re.sub(r",? line \d+", "", " ".join(str(error).split()).removeprefix("Error: "))
        raise InputError(f"MuJoCo refuses it: {cause[:500]}") from None


def open_mjcf(root: Element, files: list[Path], packages: Mapping[str, str]) -> MjcfFile:
    """Adds what it includes to ``files``, the first of which is the file itself."""
    origins = dict.fromkeys(root.iter(), files[0])
    _include(root, [files[0].resolve()], files, origins, packages, 0)
    for tag in _NOT_READ:
        if root.find(f".//{tag}") is not None:
            raise InputError(f"<{tag}> is not read; save the model from MuJoCo as plain rigid bodies")
    if _count(root, "") > MAX_XML_ELEMENTS or _count(root, "body") > MAX_BODIES:
        raise InputError(f"has more than the limit of {MAX_BODIES} bodies or {MAX_XML_ELEMENTS} elements")
    for size in root.findall("size"):  # MuJoCo sizes its memory by itself, and a file could ask for any amount
        root.remove(size)
    for compiler in root.iterfind("compiler"):
        compiler.attrib |= {"fusestatic": "false"}
    for tag in ("body", "joint"):
        for index, element in enumerate(root.iterfind(f"worldbody//{tag}")):
            element.set("name", element.get("name") or f"unnamed_{tag}_{index}")
    _find_assets(root, files[0], origins, packages)
    return MjcfFile(ElementTree.tostring(root, encoding="unicode"))


def _include(
    parent: Element,
    chain: list[Path],
    files: list[Path],
    origins: dict[Element, Path],
    packages: Mapping[str, str],
    depth: int,
) -> None:
    if depth > MAX_XML_DEPTH:
        raise InputError(f"nested deeper than the limit of {MAX_XML_DEPTH}")
    children = []
    for child in parent:
        if child.tag != "include":
            _include(child, chain, files, origins, packages, depth + 1)
            children.append(child)
            continue
        places = [resolve_path(child.get("file", ""), near, packages) for near in (files[0], chain[-1])]
        if (path := next((place.resolve() for place in places if place.is_file()), None)) is None:
            raise InputError(f"includes {places[0]}, which is not a file")
        if path in chain or path in files:
            raise InputError(f"{path.name} {'includes itself' if path in chain else 'is included twice'}")
        files.append(path)
        if len(files) > MAX_FILES or sum(file.stat().st_size for file in files) > MAX_XML_BYTES:
            raise InputError(f"with its includes, is over the limit of {MAX_FILES} files or {MAX_XML_BYTES >> 10} KiB")
        included = read_xml(path)
        origins |= dict.fromkeys(included.iter(), path)
        _include(included, [*chain, path], files, origins, packages, depth + 1)
        children += included
    parent[:] = children


def _count(element: Element, tag: str) -> int:
    """Of elements with the tag, or with any, once MuJoCo has made its copies."""
    inside = sum(_count(child, tag) for child in element)
    if element.tag == "replicate":
        inside = _whole(element.get("count", "")) * max(inside, not tag)
    return inside + (tag in ("", element.tag))


def _whole(text: str) -> int:
    """1 for what is not a count, which MuJoCo will refuse."""
    return int(match[1][:18]) if (match := re.match(r"\s*\+?(\d+)", text)) else 1


def _find_assets(root: Element, main: Path, origins: dict[Element, Path], packages: Mapping[str, str]) -> None:
    """A texture that is missing or huge is left out, since it changes only the look."""
    options = {key: value for compiler in root.iterfind("compiler") for key, value in compiler.items()}
    for compiler in root.iterfind("compiler"):
        compiler.set("strippath", "false")
    lost = set()
    for assets in root.iterfind("asset"):
        for asset in list(assets):
            folder = options.get("texturedir" if asset.tag == "texture" else "meshdir", options.get("assetdir", ""))
            usable = all(_whole(asset.get(key, "")) <= _MAX_TEXTURE_SIDE for key in ("width", "height", "nrow", "ncol"))
            for key, name in [(key, name) for key, name in asset.items() if key.startswith("file")]:
                name = Path(name).name if options.get("strippath") == "true" else name
                places = [main.parent / folder / name, origins[asset].parent / name]
                with contextlib.suppress(InputError):
                    places.append(resolve_path(name, main, packages))
                path = next((place for place in places if place.is_file()), places[0])
                if path.is_file() and path.stat().st_size > MAX_ASSET_BYTES:
                    raise InputError(f"{path} is larger than the limit of {MAX_ASSET_BYTES >> 20} MiB")
                usable &= path.is_file()
                asset.set(key, str(path))
            if asset.tag == "hfield" and not usable:
                raise InputError(
                    f"height field '{asset.get('name')}' is missing or over {_MAX_TEXTURE_SIDE} cells wide"
                )
            if asset.tag == "model" or (asset.tag in ("texture", "skin") and not usable):
                lost.add(asset.get("name", Path(asset.get("file", "")).stem))
                assets.remove(asset)
    for material in root.iter("material"):
        material[:] = [layer for layer in material if layer.get("texture") not in lost]
        if material.get("texture") in lost:
            del material.attrib["texture"]


def _absent_meshes(spec: mujoco.MjSpec) -> dict[str, str]:
    return {_mesh_name(mesh): mesh.file for mesh in spec.meshes if mesh.file and not Path(mesh.file).is_file()}


def _mesh_name(mesh: mujoco.MjsMesh) -> str:
    return mesh.name or Path(mesh.file).stem
