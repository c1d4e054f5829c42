"""The topics and services of release 0.1.0, which must still be there with the same types."""

TOPICS = {
    "/joint_states": "sensor_msgs/msg/JointState",
    "/imu": "sensor_msgs/msg/Imu",
    "/cmd_vel": "geometry_msgs/msg/Twist",
    "/cmd_height": "std_msgs/msg/Float64",
    "/cmd_stand": "std_msgs/msg/Bool",
    "/effort_controller/commands": "std_msgs/msg/Float64MultiArray",
    "/state": "mft_wbc/msg/State",
    "/controller_status": "mft_wbc/msg/ControllerStatus",
    "/odom": "nav_msgs/msg/Odometry",
    "/tf": "tf2_msgs/msg/TFMessage",
    "/tf_static": "tf2_msgs/msg/TFMessage",
    "/robot_description": "std_msgs/msg/String",
    "/markers": "visualization_msgs/msg/MarkerArray",
    "/diagnostics": "diagnostic_msgs/msg/DiagnosticArray",
    "/ground_truth/odom": "nav_msgs/msg/Odometry",
    "/clock": "rosgraph_msgs/msg/Clock",
    "/plan": "mft_wbc/msg/Plan",
    "/balance": "mft_wbc/msg/Balance",
    "/cmd_shift": "geometry_msgs/msg/Vector3",
    "/cmd_rpy": "geometry_msgs/msg/Vector3",
}
SERVICES = {
    "/estop": "std_srvs/srv/Trigger",
    "/reset": "std_srvs/srv/Trigger",
    "/start": "std_srvs/srv/Trigger",
    "/support_area": "mft_wbc/srv/SupportArea",
    "/push": "mft_wbc/srv/Push",
    "/reset_simulation": "std_srvs/srv/Trigger",
}
_ABSOLUTE = ("/tf", "/tf_static", "/diagnostics", "/clock")


def assert_all_offered(bench, namespace=""):
    """Call it before the test subscribes to any of them: that would also count."""
    expected = {name if name in _ABSOLUTE else namespace + name: kind for name, kind in (TOPICS | SERVICES).items()}

    def missing():
        offered = dict(bench.node.get_topic_names_and_types() + bench.node.get_service_names_and_types())
        return {name: kind for name, kind in expected.items() if offered.get(name) != [kind]}

    bench.until(lambda: bench.diagnostics and (namespace or bench.mode == "running"))  # the bench subscribes to these
    for _ in range(600):  # the other processes may still be starting
        if missing():
            bench.pause(0.1)
    assert missing() == {}
