"""Whatever a release offered still works. Things may be added, but not removed or changed.

The topics and services need ROS, and are in ros/test_released_names.py. The stored bag is in bags/.
"""

import ast
import inspect
from pathlib import Path

import numpy as np
import pytest
from ruamel.yaml import YAML
from support import interface

from mft_wbc.config import load_config
from mft_wbc.feasibility import load_stance
from mft_wbc.multi_contact import load_plan
from mft_wbc.simulation import load_terrain


def read(path):
    return YAML(typ="safe").load(path)


RELEASED = read(Path(__file__).with_name("released") / "0.1.0.yaml")
Parameter = inspect.Parameter


def parameters(signature):
    """From a signature's text. Defaults stay text. A private argument may become public, so underscores go."""
    arguments = ast.parse(f"def f{signature}: pass").body[0].args
    ordered = [(x.arg, Parameter.POSITIONAL_ONLY) for x in arguments.posonlyargs]
    ordered += [(x.arg, Parameter.POSITIONAL_OR_KEYWORD) for x in arguments.args]
    defaults = [None] * (len(ordered) - len(arguments.defaults)) + arguments.defaults + arguments.kw_defaults
    ordered += [(x.arg, Parameter.KEYWORD_ONLY) for x in arguments.kwonlyargs]
    found = [
        Parameter(name, kind, default=ast.unparse(default) if default else Parameter.empty)
        for (name, kind), default in zip(ordered, defaults, strict=True)
    ]
    for rest, kind in ((arguments.vararg, Parameter.VAR_POSITIONAL), (arguments.kwarg, Parameter.VAR_KEYWORD)):
        if rest:
            found.append(Parameter(rest.arg, kind))
    return {parameter.name.lstrip("_"): parameter for parameter in found}


def takes_the_same_calls(released, today):
    before, after = parameters(released), parameters(today)
    for place, (name, old) in enumerate(before.items()):
        new = after.get(name)
        if new is None or old.default not in (Parameter.empty, new.default):
            return False
        if new.kind not in (old.kind, Parameter.POSITIONAL_OR_KEYWORD):
            return False
        if old.kind <= Parameter.POSITIONAL_OR_KEYWORD and list(after).index(name) != place:
            return False
    added = [new for name, new in after.items() if name not in before]
    return all(new.default is not new.empty or new.kind in (new.VAR_POSITIONAL, new.VAR_KEYWORD) for new in added)


def broken(released, today, where=""):
    """A line for each part of the record that today's code lacks or has changed."""
    if today is None:
        return [f"{where} is gone"]
    if isinstance(released, dict) and isinstance(today, dict):
        return [line for key, part in released.items() for line in broken(part, today.get(key), f"{where}/{key}")]
    if isinstance(released, list):
        return [f"{where}/{word} is gone" for word in released if word not in today]
    both_signatures = str(released).startswith("(") and str(today).startswith("(")
    same = takes_the_same_calls(released, today) if both_signatures else released == today
    return [] if same else [f"{where} was {released}, and is {today}"]


@pytest.mark.parametrize(
    ("today", "allowed"),
    [
        ("(a, b=1, *, c=2)", True),
        ("(a=0, b=1, d=3, *, e=4, c=2)", True),
        ("(a, b=1, c=2)", True),
        ("(a, d=3, b=1, *, c=2)", False),
        ("(a, b=1, *, c=2, d)", False),
        ("(a, b=5, *, c=2)", False),
        ("(a, b, *, c=2)", False),
        ("(a, *, b=1, c=2)", False),
        ("(x, b=1, *, c=2)", False),
        (None, False),
    ],
)
def test_the_comparison_allows_only_additions(today, allowed):
    assert (broken({"f": "(a, b=1, *, c=2)"}, {"f": today}) == []) == allowed


@pytest.mark.parametrize("module", RELEASED["python"])
def test_imports_signatures_and_members(module):
    assert broken(RELEASED["python"][module], interface.public_names(module)) == []


@pytest.mark.parametrize(
    ("part", "today"),
    [
        ("options", interface.options),
        ("config", interface.config_keys),
        ("launch", interface.launch_arguments),
        ("nodes", interface.nodes),
        ("messages", interface.messages),
    ],
)
def test_options_keys_and_ros_definitions(part, today):
    assert broken(RELEASED[part], today()) == []


@pytest.mark.parametrize("run", RELEASED["json"])
def test_json_keys(run, tmp_path):
    assert broken(RELEASED["json"][run], interface.json_keys(run, tmp_path)) == []


def assert_holds(loaded, stored):
    """Every value of a file is in what was loaded from it."""
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert_holds(loaded[key], value)
    elif isinstance(stored, list):
        for item, value in zip(loaded, stored, strict=True):
            assert_holds(item, value)
    else:
        assert loaded == stored


@pytest.mark.parametrize(("name", "load"), [("config.yaml", load_config), ("stance.yaml", load_stance)])
def test_a_stored_file_opens_whole(name, load):
    assert_holds(load(interface.STORED / name).model_dump(mode="json"), read(interface.STORED / name))


def test_a_stored_plan_opens_whole():
    plan, stored = load_plan(interface.STORED / "plan.yaml"), read(interface.STORED / "plan.yaml")
    assert Path(plan.config).samefile(interface.STORED / stored.pop("config"))
    for stance in stored["stances"]:
        for poses in (stance["contacts"], stance.get("free", {})):
            poses |= {limb: stored["contacts"][pose] for limb, pose in poses.items() if isinstance(pose, str)}
    assert_holds(plan.model_dump(mode="json"), stored)


def test_a_stored_terrain_opens_whole():
    points = [(1.0, 0.0), (1.0, 0.03), (1.6, 0.03), (1.6, 0.06), (2.4, 0.06), (3.4, 0.0)]
    np.testing.assert_allclose(load_terrain(interface.STORED / "terrain.csv").points, points)
