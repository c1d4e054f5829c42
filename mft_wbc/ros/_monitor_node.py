"""The ``monitor`` node: description, TF, odometry and markers, in a process apart from the loop."""

from typing import Any

import numpy as np
import pinocchio as pin
from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message
from std_msgs.msg import ColorRGBA
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import Marker, MarkerArray

from mft_wbc import msg  # type: ignore[attr-defined]
from mft_wbc.config import configured_polyhedra, configured_robot
from mft_wbc.export import fixed_frames, to_urdf
from mft_wbc.mft import Polyhedron
from mft_wbc.model import Limb, LimbModel, base_motion
from mft_wbc.ros._base import LATCHED, NodeBase
from mft_wbc.ros._conversions import to_odometry, to_point
from mft_wbc.ros._description import DescriptionPublisher
from mft_wbc.ros._plan_topics import WHOLE_PLAN
from mft_wbc.ros._realtime import yield_cpu

_PERIOD = 1 / 30
_SPACES_EVERY = 30
_GREEN, _ORANGE = ColorRGBA(r=0.24, g=0.6, b=0.31, a=1.0), ColorRGBA(r=0.88, g=0.48, b=0.1, a=1.0)


class MonitorNode(Node, NodeBase):
    def __init__(self) -> None:
        super().__init__("monitor")
        config = self.declare_sections(self.declare_common(), "mft")
        self._frame = self.declare("odom_frame", "odom", "The estimator's world.")
        self._robot = robot = configured_robot(config)
        self._base, self._data = robot.description.links[0].name, robot.model.createData()
        polyhedra = configured_polyhedra(robot, config)
        self._spaces = [
            self._space_marker(limb, p) for limb, p in zip(robot.description.limbs, polyhedra, strict=False)
        ]
        self._odometry, self._tf = (
            self.create_publisher(Odometry, "odom", 10),
            self.create_publisher(TFMessage, "/tf", 100),
        )
        self._markers = self.create_publisher(MarkerArray, "markers", 1)
        self._description = DescriptionPublisher(self, to_urdf(robot.description, boom=False))
        mounts = [
            _transform(parent, name, pin.SE3(at.rotation, np.array(at.position)))
            for name, parent, at in fixed_frames(robot.description)
        ]
        self.create_publisher(TFMessage, "/tf_static", LATCHED).publish(TFMessage(transforms=mounts))
        self._latest: dict[str, bytes] = {}
        newest = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
        for kind, topic in ((msg.State, "state"), (msg.WholePlan, WHOLE_PLAN)):  # as bytes: most are never read
            self.create_subscription(
                kind, topic, lambda data, topic=topic: self._latest.__setitem__(topic, data), newest, raw=True
            )
        self.steady_timer(_PERIOD, self._publish)
        self._plans = 0
        yield_cpu()

    def _publish(self) -> None:
        latest, self._latest = self._latest, {}
        if "state" in latest and (state := deserialize_message(latest["state"], msg.State)).valid:
            self._publish_state(state)
        if WHOLE_PLAN in latest and (plan := deserialize_message(latest[WHOLE_PLAN], msg.WholePlan)).state.valid:
            self._publish_plan(plan)

    def _publish_state(self, state: Any) -> None:
        robot, q, ids = self._robot, np.array(state.q), self._robot.tree.link_ids
        self._odometry.publish(
            to_odometry(state.stamp, self._frame, self._base, base_motion(robot, q, np.array(state.v)))
        )
        pin.forwardKinematics(robot.model, self._data, q)
        transforms = [_transform(self._frame, self._base, self._data.oMi[ids[self._base]])]
        transforms += [
            _transform(joint.parent, joint.child, self._data.liMi[ids[joint.child]])
            for joint in robot.description.joints
        ]
        for transform in transforms:
            transform.header.stamp = state.stamp
        self._tf.publish(TFMessage(transforms=transforms))

    def _publish_plan(self, plan: Any) -> None:
        ground = min(plan.state.foot_position[2::3]) - self._robot.description.contacts[0].radius
        area, places = np.reshape(plan.support_area, (-1, 2)), np.reshape(plan.footholds, (-1, 3))
        footholds = places.tolist() if plan.run and not plan.standing else []
        outline = [(x, y, ground) for x, y in (*area, *area[:1])] or [(x, 0.0, ground) for x in plan.support_span]
        markers = [
            _marker(self._frame, "support_area", Marker.LINE_STRIP, outline, 0.015, _GREEN),
            _marker(self._frame, "footholds", Marker.SPHERE_LIST, footholds, 0.03, _ORANGE),
        ]
        self._plans += 1
        self._markers.publish(MarkerArray(markers=markers + (self._spaces if self._plans % _SPACES_EVERY == 1 else [])))

    def _space_marker(self, limb: Limb, polyhedron: Polyhedron) -> Marker:
        """Where the foot may be, in the base's frame."""
        model, grid = LimbModel(self._robot, limb), polyhedron.grid
        assert grid is not None
        held = grid.within_limits & polyhedron.holds(grid)
        points = model.in_space(grid.foot[held]) if model.axes else np.zeros((0, 3))
        marker = _marker(
            self._base, f"mft_space/{limb.name}", Marker.POINTS, points[:: len(points) // 300 + 1], 0.005, _GREEN
        )
        marker.frame_locked = True
        return marker


def _marker(frame: str, name: str, kind: int, points: Any, size: float, colour: ColorRGBA) -> Marker:
    marker = Marker(ns=name, type=kind, color=colour, points=[to_point(point) for point in points])
    marker.header.frame_id, marker.action = frame, Marker.ADD if len(points) else Marker.DELETE
    marker.scale.x = marker.scale.y = marker.scale.z = size
    return marker


def _transform(parent: str, child: str, placement: Any) -> TransformStamped:
    message = TransformStamped(child_frame_id=child)
    shift, turn = message.transform.translation, message.transform.rotation
    shift.x, shift.y, shift.z, turn.x, turn.y, turn.z, turn.w = pin.SE3ToXYZQUAT(placement).tolist()
    message.header.frame_id = parent
    return message


def build() -> list[Any]:
    return [MonitorNode()]
