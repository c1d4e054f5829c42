# For a controller manager in any namespace. Made by: mft-wbc export --format ros2-control
# Activate effort_controller for drive:=topics, or link_controller for drive:=link. Never both.
# The commands of effort_controller carry no names, so the order of its joints is essential.

/**/controller_manager:
  ros__parameters:
    update_rate: 1000

/**/joint_state_broadcaster:
  ros__parameters:
    type: "joint_state_broadcaster/JointStateBroadcaster"

/**/imu_sensor_broadcaster:
  ros__parameters:
    type: "imu_sensor_broadcaster/IMUSensorBroadcaster"
    sensor_name: "imu"
    frame_id: "imu"

/**/effort_controller:
  ros__parameters:
    type: "forward_command_controller/ForwardCommandController"
    joints: ["left_fore_hip", "left_rear_hip", "right_fore_hip", "right_rear_hip"]
    interface_name: "effort"

/**/link_controller:
  ros__parameters:
    type: "mft_wbc/LinkController"
    joints: ["left_fore_hip", "left_rear_hip", "right_fore_hip", "right_rear_hip"]
    link: "robot"
    group: ""
    interface: "effort"
    stiffness_interface: "kp"
    damping_interface: "kd"
    state_interfaces: ["position", "velocity", "effort"]
    sensor_name: "imu"
    orientation: true
    lower: [-0.6, -2.2, -0.6, -2.2]
    upper: [2.2, 0.6, 2.2, 0.6]
    max_speed: [30.0, 30.0, 30.0, 30.0]
    max_torque: [40.0, 40.0, 40.0, 40.0]
    damping: [1.5, 1.5, 1.5, 1.5]
    revolute: [true, true, true, true]
    timeout: 0.008
    trip_time: 0.05
