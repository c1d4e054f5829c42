"""A user can copy the file of any built-in task or limit out of the package, and it works."""

import ast
import importlib
import inspect
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from support.robots import strider

from mft_wbc import control
from mft_wbc.control import Context, ControllerSettings, Limit, PreferableSpace, Task, WholeBodyController
from mft_wbc.loop import ControlLoop
from mft_wbc.mft import Polyhedron
from mft_wbc.model import Dynamics, Layout, LimbFeet, Robot
from mft_wbc.planning import Reference

FILES = sorted(Path(control.__file__).parent.glob("*/_[a-z]*.py"))
FILES = [path for path in FILES if path.parent.name in ("tasks", "limits")]
CLASS_OF_VARIABLE = {
    "context": Context,
    "dynamics": Dynamics,
    "layout": Layout,
    "polyhedron": Polyhedron,
    "reference": Reference,
    "robot": Robot,
}


def nodes(path, kind):
    return [node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, kind)]


def is_documented(owner, name):
    if re.search(rf"^\s+(\w+, )*{name}(, \w+)*: ", owner.__doc__, re.MULTILINE):
        return True
    member = None if name.startswith("_") else getattr(owner, name, None)
    return inspect.isfunction(member) and not (member.__doc__ or "Internal:").startswith("Internal:")


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_it_imports_only_public_names(path):
    assert not [alias.name for node in nodes(path, ast.Import) for alias in node.names if "mft_wbc" in alias.name]
    for node in nodes(path, ast.ImportFrom):
        assert not node.level, "a relative import does not work in a copy"
        if node.module.startswith("mft_wbc"):
            assert re.fullmatch(r"mft_wbc\.[a-z]\w*", node.module), f"{node.module} is not a public face"
            assert {alias.name for alias in node.names} <= set(importlib.import_module(node.module).__all__)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_it_uses_only_documented_attributes(path):
    for node in nodes(path, ast.Attribute):
        variable = ast.unparse(node.value).rpartition(".")[2]
        if variable in CLASS_OF_VARIABLE:
            assert is_documented(CLASS_OF_VARIABLE[variable], node.attr), f"{ast.unparse(node)} is not documented"


def test_internal_members_do_not_count_as_documented():
    assert not any(is_documented(Robot, name) for name in ("tree", "springs", "loop_rank", "_assemble"))
    assert all(is_documented(LimbFeet, name) for name in ("axes", "motion", "update"))


@pytest.fixture(scope="module")
def copied(tmp_path_factory):
    """From a built-in term to the same term, made from a copy of its file. Its kernels compile afresh."""
    folder = tmp_path_factory.mktemp("my_terms")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        patch.setenv("MFT_WBC_CACHE", str(folder / "cache"))
        names = [Path(shutil.copy(path, folder / f"my{path.name}")).stem for path in FILES]
        importlib.invalidate_caches()
        modules = {name: importlib.import_module(name) for name in names}

    def copy_of(term):
        module = modules["my" + type(term).__module__.rpartition(".")[2]]
        return getattr(module, type(term).__name__)(**vars(term))

    yield copy_of
    for name in names:
        del sys.modules[name]


def test_copies_of_all_of_them_give_the_same_torques(copied, biped, hexagons, situation):
    settings, random, spatial = ControllerSettings(), np.random.default_rng(0), Robot(strider(), rigid=True)
    box = Polyhedron("left", "cartesian", np.r_[np.eye(2), -np.eye(2)], np.array([0.05, -0.35, 0.05, 0.42]))
    cases = [
        (biped, settings.tasks(biped.contact_names), [*settings.limits(), PreferableSpace([*hexagons, box])]),
        (spatial, settings.balance_tasks(spatial.contact_names), settings.limits()),
        (spatial, settings.tasks_for(spatial), settings.limits()),
    ]
    for robot, tasks, limits in cases:
        ours = WholeBodyController(robot, tasks, limits)
        theirs = WholeBodyController(robot, [*map(copied, tasks)], [*map(copied, limits)])
        for _ in range(10):
            state, reference = situation(robot, random, vigour=0.3)
            expected, solution = ours.step(state, reference), theirs.step(state, reference)
            assert expected.solved
            assert solution.torques.tolist() == expected.torques.tolist()
    offered = [getattr(control, name) for name in control.__all__]
    built_in = {term for term in offered if inspect.isclass(term) and issubclass(term, Task | Limit)} - {Task, Limit}
    assert {type(term) for _, tasks, limits in cases for term in (*tasks, *limits)} == built_in


def test_the_planner_hears_of_a_copied_preferable_space(copied, biped, hexagons):
    def heights_for_strides(*limits):
        loop = ControlLoop(controller=WholeBodyController(biped, [], limits))
        return np.nan_to_num(loop.planner._memory.tallest).tolist()

    space = PreferableSpace(hexagons)
    assert heights_for_strides(copied(space)) == heights_for_strides(space) != heights_for_strides()
