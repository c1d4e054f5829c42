# A sample for the controller manager of a real biped. The hardware interface is yours: each hip needs an
# effort command and position, velocity and effort states, and the sensor "imu" the ten states of an IMU.
/**/controller_manager:
  ros__parameters:
    update_rate: 1000

/**/joint_state_broadcaster:
  ros__parameters:
    type: joint_state_broadcaster/JointStateBroadcaster

/**/imu_sensor_broadcaster:
  ros__parameters:
    type: imu_sensor_broadcaster/IMUSensorBroadcaster
    sensor_name: imu
    frame_id: imu

/**/effort_controller:
  ros__parameters:
    type: effort_controllers/JointGroupEffortController
    # Commands carry no names, so this order is essential.
    joints: [left_fore_hip, left_rear_hip, right_fore_hip, right_rear_hip]
