"""``ros2 param dump`` and ``ros2 param load``, by the functions of rclpy that those commands call."""

import pytest
import yaml
from rcl_interfaces.srv import GetParameters, ListParameters, SetParameters
from rclpy.node import Node
from rclpy.parameter import Parameter, parameter_dict_from_yaml_file, parameter_value_to_python

from mft_wbc.ros._base import NodeBase


def dump(bench, node):
    names = bench.call(ListParameters, f"{node}/list_parameters").result.names
    values = bench.call(GetParameters, f"{node}/get_parameters", names=names).values
    return {name: parameter_value_to_python(value) for name, value in zip(names, values, strict=True)}


def load(bench, node, values):
    """The names that were refused."""
    path = bench.folder / "dump.yaml"
    path.write_text(yaml.dump({"/**": {"ros__parameters": values}}))
    parameters = list(parameter_dict_from_yaml_file(str(path), use_wildcard=True).values())
    results = bench.call(SetParameters, f"{node}/set_parameters", parameters=parameters).results
    return [parameter.name for parameter, result in zip(parameters, results, strict=True) if not result.successful]


def test_every_node_loads_its_own_dump_and_still_refuses_a_change_of_a_fixed_parameter(bench):
    bench.launch("robot", link="12", robot="spatial_biped")
    for node in ("controller", "planner", "state_estimator", "support_area", "monitor"):
        before = dump(bench, node)
        assert load(bench, node, before) == []
        assert load(bench, node, {"lockstep": True, "config": "other.yaml"}) == ["config", "lockstep"]
        assert dump(bench, node) == before

    assert dump(bench, "planner")["planner.max_sideways"] > 0  # the default robot's is zero
    before = dump(bench, "controller")
    assert before["mft.max_raci"] is None
    assert load(bench, "controller", {"mft.max_raci": 5.0, "controller.force_weight": 1e-05}) == ["mft.max_raci"]
    assert dump(bench, "controller") == before | {"controller.force_weight": 1e-05}
    assert load(bench, "controller", before) == []
    assert dump(bench, "controller") == before


def test_a_node_starts_from_its_own_dump(bench):
    processes = bench.launch("robot", ("monitor",))
    before = dump(bench, "monitor")
    processes.__exit__()
    bench.until(lambda: "monitor" not in bench.node.get_node_names())
    bench.launch("robot", ("monitor",), before)
    assert dump(bench, "monitor").keys() == before.keys()
    assert load(bench, "monitor", before) == []


class Tunable(Node, NodeBase):
    pass


@pytest.mark.parametrize("null", ["None", "null", None])
def test_a_live_parameter_can_return_to_null(bench, null):
    node = Tunable("tunable", context=bench.node.context)
    node.declare_common()
    node.declare("limit", None, "Null is none.", (0.0, 1.0), live=True)
    for value, held in ((0.5, 0.5), (null, None), (0.25, 0.25)):
        assert node.set_parameters_atomically([Parameter("limit", value=value)]).successful
        assert node.get_parameter("limit").value == held
    node.destroy_node()
