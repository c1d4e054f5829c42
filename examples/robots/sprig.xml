<!-- A humanoid of 1.1 m and 21 kg, made up for the examples. sprig.yaml gives it a posture, soles and palms. -->
<mujoco model="sprig">
  <default>
    <joint axis="0 1 0" damping="0.1" armature="0.02"/>
    <geom type="capsule" contype="1" conaffinity="0"/>
    <motor ctrlrange="-60 60"/>
  </default>
  <worldbody>
    <body name="pelvis" pos="0 0 0.64">
      <freejoint/>
      <geom fromto="0 -0.06 -0.02 0 0.06 -0.02" size="0.05" mass="3"/>
      <body name="left_thigh" pos="0 0.07 -0.05">
        <joint name="left_hip_yaw" axis="0 0 1" range="-50 50"/>
        <joint name="left_hip_roll" axis="1 0 0" range="-45 45"/>
        <joint name="left_hip_pitch" range="-120 45"/>
        <geom fromto="0 0 0 0 0 -0.27" size="0.035" mass="2"/>
        <body name="left_shin" pos="0 0 -0.27">
          <joint name="left_knee" range="5 150"/>
          <geom fromto="0 0 0 0 0 -0.27" size="0.028" mass="1.2"/>
          <body name="left_foot" pos="0 0 -0.27">
            <joint name="left_ankle_pitch" range="-70 50"/>
            <joint name="left_ankle_roll" axis="1 0 0" range="-50 50"/>
            <geom type="box" pos="0.02 0 -0.035" size="0.08 0.045 0.015" mass="0.5"/>
          </body>
        </body>
      </body>
      <body name="right_thigh" pos="0 -0.07 -0.05">
        <joint name="right_hip_yaw" axis="0 0 1" range="-50 50"/>
        <joint name="right_hip_roll" axis="1 0 0" range="-45 45"/>
        <joint name="right_hip_pitch" range="-120 45"/>
        <geom fromto="0 0 0 0 0 -0.27" size="0.035" mass="2"/>
        <body name="right_shin" pos="0 0 -0.27">
          <joint name="right_knee" range="5 150"/>
          <geom fromto="0 0 0 0 0 -0.27" size="0.028" mass="1.2"/>
          <body name="right_foot" pos="0 0 -0.27">
            <joint name="right_ankle_pitch" range="-70 50"/>
            <joint name="right_ankle_roll" axis="1 0 0" range="-50 50"/>
            <geom type="box" pos="0.02 0 -0.035" size="0.08 0.045 0.015" mass="0.5"/>
          </body>
        </body>
      </body>
      <body name="chest" pos="0 0 0.05">
        <joint name="waist" axis="0 0 1" range="-45 45"/>
        <geom fromto="0 0 0.03 0 0 0.2" size="0.065" mass="6"/>
        <geom fromto="0 -0.13 0.24 0 0.13 0.24" size="0.03" mass="1"/>
        <geom type="sphere" pos="0 0 0.35" size="0.06" mass="1"/>
        <body name="left_arm" pos="0 0.14 0.24">
          <joint name="left_shoulder_pitch" range="-170 60"/>
          <joint name="left_shoulder_roll" axis="1 0 0" range="-10 85"/>
          <joint name="left_shoulder_yaw" axis="0 0 1" range="-100 100"/>
          <geom fromto="0 0 0 0 0 -0.2" size="0.025" mass="0.8"/>
          <body name="left_forearm" pos="0 0 -0.2">
            <joint name="left_elbow" range="-150 -5"/>
            <geom fromto="0 0 0 0 0 -0.19" size="0.02" mass="0.5"/>
            <body name="left_hand" pos="0 0 -0.19">
              <joint name="left_wrist_yaw" axis="0 0 1" range="-120 120"/>
              <joint name="left_wrist_roll" axis="1 0 0" range="-85 85"/>
              <joint name="left_wrist_pitch" range="-70 70"/>
              <geom type="box" pos="0 0 -0.05" size="0.03 0.01 0.04" mass="0.2"/>
            </body>
          </body>
        </body>
        <body name="right_arm" pos="0 -0.14 0.24">
          <joint name="right_shoulder_pitch" range="-170 60"/>
          <joint name="right_shoulder_roll" axis="1 0 0" range="-85 10"/>
          <joint name="right_shoulder_yaw" axis="0 0 1" range="-100 100"/>
          <geom fromto="0 0 0 0 0 -0.2" size="0.025" mass="0.8"/>
          <body name="right_forearm" pos="0 0 -0.2">
            <joint name="right_elbow" range="-150 -5"/>
            <geom fromto="0 0 0 0 0 -0.19" size="0.02" mass="0.5"/>
            <body name="right_hand" pos="0 0 -0.19">
              <joint name="right_wrist_yaw" axis="0 0 1" range="-120 120"/>
              <joint name="right_wrist_roll" axis="1 0 0" range="-85 85"/>
              <joint name="right_wrist_pitch" range="-70 70"/>
              <geom type="box" pos="0 0 -0.05" size="0.03 0.01 0.04" mass="0.2"/>
            </body>
          </body>
        </body>
      </body>
    </body>
  </worldbody>
  <actuator>
    <motor joint="left_hip_yaw"/>
    <motor joint="left_hip_roll"/>
    <motor joint="left_hip_pitch"/>
    <motor joint="left_knee"/>
    <motor joint="left_ankle_pitch"/>
    <motor joint="left_ankle_roll"/>
    <motor joint="right_hip_yaw"/>
    <motor joint="right_hip_roll"/>
    <motor joint="right_hip_pitch"/>
    <motor joint="right_knee"/>
    <motor joint="right_ankle_pitch"/>
    <motor joint="right_ankle_roll"/>
    <motor joint="waist"/>
    <motor joint="left_shoulder_pitch"/>
    <motor joint="left_shoulder_roll"/>
    <motor joint="left_shoulder_yaw"/>
    <motor joint="left_elbow"/>
    <motor joint="left_wrist_yaw"/>
    <motor joint="left_wrist_roll"/>
    <motor joint="left_wrist_pitch"/>
    <motor joint="right_shoulder_pitch"/>
    <motor joint="right_shoulder_roll"/>
    <motor joint="right_shoulder_yaw"/>
    <motor joint="right_elbow"/>
    <motor joint="right_wrist_yaw"/>
    <motor joint="right_wrist_roll"/>
    <motor joint="right_wrist_pitch"/>
  </actuator>
</mujoco>
