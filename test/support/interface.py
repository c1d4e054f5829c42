"""Lists what users rely on, for ``test_released.py``. Run it to make the record of a release:

PYTHONPATH=CHECKOUT:test python -m support.interface test/released/VERSION.yaml
"""

import ast
import enum
import importlib
import inspect
import io
import re
import sys
import tempfile
import textwrap
import typing
from pathlib import Path

import typer
from pydantic import BaseModel
from ruamel.yaml import YAML

import mft_wbc
from mft_wbc.cli import _app
from mft_wbc.config import Config
from mft_wbc.ros._graphs import GRAPHS
from mft_wbc.ros._main import _PROGRAMS
from support.runs import cli

ROOT = Path(mft_wbc.__file__).parents[1]
STORED = Path(__file__).parents[1] / "bags" / "released"
_BRIEF = ["--duration", 0.05]
_ONE_PUSH = ["--fixed-timing", "--heights", 0.42, "--seeds", 1, "--direction", "backward", "--jobs", 1]
RUNS = {
    "walk": ["walk", *_BRIEF],
    "stand": ["stand", *_BRIEF],
    "push-test": ["push-test", *_ONE_PUSH, "--config", Path(__file__).with_name("overloaded.yaml")],
    "sweep": ["sweep", "--runs", 2, "--duration", 1, "--jobs", 1],
    "mft-space": ["mft-space"],
    "support-area": ["support-area", STORED / "stance.yaml"],
    "wrench-set": ["wrench-set", "--method", "exact"],
    "multi-contact": ["multi-contact", STORED / "plan.yaml"],
    "replay": ["replay", STORED / "format1.mcap.zstd"],
    "export": ["export", "--format", "urdf"],
    "check config": ["check", STORED / "config.yaml"],
    "check robot": ["check", ROOT / "examples" / "robots" / "sprig.yaml"],
    "check terrain": ["check", STORED / "terrain.csv"],
    "check stance": ["check", STORED / "stance.yaml"],
    "check plan": ["check", STORED / "plan.yaml"],
    "check bag": ["check", STORED / "format1.mcap.zstd"],
}
"""Short command lines that between them print every kind of JSON object."""


def public_names(module_name):
    """A function's signature, a class's members, or "value", for each name in a module's ``__all__``."""
    module = importlib.import_module(module_name)
    return {name: _describe(getattr(module, name)) for name in module.__all__}


def _describe(thing):
    if inspect.isclass(thing):
        return _members(thing)
    return _signature(thing) if inspect.isroutine(thing) else "value"


def _members(cls):
    """Each method's signature, with the constructor's as ``__init__``; then the bases and the attributes."""
    ours = [base for base in cls.__mro__ if base.__module__.startswith("mft_wbc")]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base), *_assigned(base))}
    members = {}
    if issubclass(cls, BaseModel):
        names -= {*dir(BaseModel), *cls.model_fields}  # the constructor lists the fields
        keys = [name if field.is_required() else f"{name}=..." for name, field in cls.model_fields.items()]
        members["__init__"] = f"(*, {', '.join(keys)})"
    elif not issubclass(cls, enum.Enum | Exception):
        members["__init__"] = _signature(cls)
    attributes = []
    for name in sorted(name for name in names if not name.startswith("_") or name == "__call__"):
        member = getattr(cls, name, None)
        if inspect.isfunction(member) or inspect.ismethod(member):
            members[name] = _signature(member)
        else:
            attributes.append(name)
    bases = [base.__name__ for base in cls.__mro__[1:] if base in (tuple, str, int, ValueError) or _is_public(base)]
    return members | {key: words for key, words in (("bases", bases), ("attributes", attributes)) if words}


def _is_public(cls):
    package = ".".join(cls.__module__.split(".")[:2])
    return package.startswith("mft_wbc.") and cls.__name__ in getattr(sys.modules[package], "__all__", ())


def _assigned(cls):
    """The attributes that a class's methods set on ``self``."""
    for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(cls)))):
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store) and ast.unparse(node.value) == "self":
            yield node.attr


class _Unwritten:
    def __repr__(self):
        return "..."


def _signature(function):
    """Without annotations or ``self``. A default that is not a plain value is written as three dots."""
    parameters = []
    for parameter in inspect.signature(function).parameters.values():
        default = parameter.default
        if default is not parameter.empty and (type(default) not in _PLAIN or default != default):
            default = _Unwritten()
        if parameter.name != "self":
            parameters.append(parameter.replace(annotation=parameter.empty, default=default))
    return str(inspect.Signature(parameters))


_PLAIN = (bool, int, float, str, tuple, type(None))


def options():
    """Each command's arguments and options. A choice is listed as ``--option=choice``."""
    root, found = typer.main.get_command(_app), {}
    for name, command in {"mft-wbc": root, **root.commands}.items():
        found[name], hints = [], typing.get_type_hints(command.callback)
        for parameter in command.params:
            choices = [choice.value for kind in _subclasses(hints[parameter.name], enum.Enum) for choice in kind]
            for flag in (*parameter.opts, *parameter.secondary_opts):
                found[name] += [f"{flag}={choice}" for choice in choices] or [flag]
    return found


def json_keys(run, folder):
    """The dotted keys that one of ``RUNS`` prints. The items of a list share their list's key."""
    arguments = RUNS[run]
    outcome = cli(*arguments, "--json", *([] if arguments[0] == "check" else ["--out", folder]))
    assert outcome.out, outcome.err
    return list(dict.fromkeys(_dotted(outcome.json, "")))


def _dotted(value, path):
    if isinstance(value, dict) and value and path != "overrides":  # those are the config's keys
        for key, item in value.items():
            yield from _dotted(item, f"{path}.{key}" if path else key)
    elif isinstance(value, list) and value:
        for item in value:
            yield from _dotted(item, path)
    else:
        yield path


def config_keys(record=Config, section="config"):
    """The keys of each section, and of the entries of its lists and maps."""
    found = {section: list(record.model_fields)}
    for key, field in record.model_fields.items():
        for inner in _subclasses(field.annotation, BaseModel):
            found |= config_keys(inner, f"{section}.{key}")
    return found


def _subclasses(annotation, base):
    """Those that an annotation names, at any depth."""
    if typing.get_origin(annotation) is None and inspect.isclass(annotation) and issubclass(annotation, base):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _subclasses(argument, base)


def launch_arguments():
    """Each launch file's arguments, with their defaults."""
    found = {}
    for path in sorted(ROOT.glob("launch/*.launch.py")):
        (graph,) = re.findall(r'launch_description\("(\w+)"\)', path.read_text())
        found[path.name] = [f"{name}:={default}" for name, (default, _) in GRAPHS[graph].arguments.items()]
    return found


def nodes():
    """The executables that are installed and have a program, and the parameters that are not config keys."""
    (installed,) = re.findall(r"foreach\(name ([^)]*)\)", (ROOT / "CMakeLists.txt").read_text())
    sources = "".join(path.read_text() for path in ROOT.glob("mft_wbc/ros/*.py"))
    return {
        "executables": [name for name in installed.split() if name in _PROGRAMS],
        "parameters": sorted(set(re.findall(r'\.declare\(\s*"([\w.]+)"', sources))),
    }


def messages():
    """The fields of each message and service, without comments."""
    found = {}
    for path in sorted([*ROOT.glob("msg/*.msg"), *ROOT.glob("srv/*.srv")]):
        lines = [" ".join(line.partition("#")[0].split()) for line in path.read_text().splitlines()]
        found[path.name] = "; ".join(filter(None, lines))
    return found


def _on_one_line(representer, items):
    return representer.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=True)


def _write_record(path):
    package = ROOT / "mft_wbc"
    faces = [file.parent.name for file in package.glob("*/__init__.py")] + [file.stem for file in package.glob("*.py")]
    modules = [f"mft_wbc.{name}" for name in sorted(faces) if not name.startswith("_")]
    with tempfile.TemporaryDirectory() as folder:
        printed = {run: json_keys(run, folder) for run in RUNS}
    record = {
        "python": {module: names for module in modules if (names := public_names(module))},
        "options": options(),
        "json": printed,
        "config": config_keys(),
        "launch": launch_arguments(),
        "nodes": nodes(),
        "messages": messages(),
    }
    yaml = YAML()
    yaml.width = 120
    yaml.representer.add_representer(list, _on_one_line)
    text = io.StringIO()
    text.write(f"# What release {mft_wbc.__version__} offers. Written by support/interface.py; do not edit.\n")
    yaml.dump(record, text)
    path.write_text("".join(line.rstrip() + "\n" for line in text.getvalue().splitlines()))


if __name__ == "__main__":
    _write_record(Path(sys.argv[1]))
