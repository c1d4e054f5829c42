"""Setting parameters, such that ``ros2 param load`` takes what ``ros2 param dump`` wrote."""

import contextlib
from typing import Any

from rcl_interfaces.msg import SetParametersResult
from rclpy.parameter import Parameter, get_parameter_value, parameter_value_to_python

NULL_TEXTS = ("null", "None", "~")
"""ROS has no null: its tools send one of these as text."""


def accept_own_dump(node: Any) -> None:
    """Make the node's parameter services accept any value that a parameter already has, even a read-only one."""
    set_atomically = node.set_parameters_atomically

    def set_changed(parameters: list[Any]) -> Any:
        changed = [_restored(node, parameter) for parameter in parameters if not _unchanged(node, parameter)]
        if not changed:
            return SetParametersResult(successful=True)
        descriptors = {p.name: node.describe_parameter(p.name) for p in changed if node.has_parameter(p.name)}
        result = set_atomically(changed)
        for name, descriptor in descriptors.items():
            if descriptor.dynamic_typing and not node.has_parameter(name):  # rclpy removes one that is set to null
                node.declare_parameter(name, None, descriptor, ignore_override=True)
        return result

    node.set_parameters_atomically = set_changed


def _unchanged(node: Any, parameter: Any) -> bool:
    if not node.has_parameter(parameter.name):
        return False
    held = _restored(node, node.get_parameter_or(parameter.name))
    now, wanted, restored = (_plain(p) for p in (held, parameter, _restored(node, parameter)))
    if isinstance(now, bool) == isinstance(restored, bool) and now == restored:
        return True
    with contextlib.suppress(Exception):  # the tools guess a type from a value's text, and some texts have none
        guessed = parameter_value_to_python(get_parameter_value(str(now)))
        return type(guessed) is type(wanted) and bool(guessed == wanted)
    return False


def _restored(node: Any, parameter: Any) -> Any:
    """A null, and a number such as 1e-05, arrive as text."""
    name, value = parameter.name, parameter.value
    if isinstance(value, str) and node.has_parameter(name) and node.describe_parameter(name).dynamic_typing:
        if value in NULL_TEXTS:
            return Parameter(name, Parameter.Type.NOT_SET)
        with contextlib.suppress(ValueError):
            return Parameter(name, value=float(value))
    return parameter


def _plain(parameter: Any) -> Any:
    return parameter_value_to_python(parameter.get_parameter_value())
