# What release 0.1.0 offers. Written by support/interface.py; do not edit.
python:
  mft_wbc.cli:
    main: (arguments=None)
  mft_wbc.config:
    Config:
      __init__: (*, format=..., robot=..., mft=..., estimator=..., planner=..., controller=..., supervisor=...,
        simulation=..., multi_contact=...)
      override: (values)
      self_contained: ()
    load_config: (path, base=None)
  mft_wbc.control:
    AngularMomentum:
      __init__: (weight=0.1, kd=5.0)
      bind: (rows, context)
      fill: (rows, context)
      weights: (robot)
      bases: [Task]
      attributes: [kd, name, weight]
    BaseHeight:
      __init__: (weight=250.0, kp=170.0, kd=30.0)
      bind: (rows, context)
      fill: (rows, context)
      weights: (robot)
      bases: [Task]
      attributes: [kd, kp, name, weight]
    BaseOrientation:
      __init__: (weight=5.0, kp=100.0, kd=20.0)
      bind: (rows, context)
      fill: (rows, context)
      weights: (robot)
      bases: [Task]
      attributes: [kd, kp, name, weight]
    BasePitch:
      __init__: (weight=3.0, kp=300.0, kd=30.0)
      bind: (rows, context)
      fill: (rows, context)
      weights: (robot)
      bases: [Task]
      attributes: [kd, kp, name, weight]
    ComAcceleration:
      __init__: (weight=100.0)
      bind: (rows, context)
      fill: (rows, context)
      weights: (robot)
      bases: [Task]
      attributes: [name, weight]
    ComPosition:
      __init__: (weight=100.0, kp=40.0, kd=12.0, axes='xyz')
      bind: (rows, context)
      fill: (rows, context)
      weights: (robot)
      bases: [Task]
      attributes: [axes, kd, kp, name, weight]
    ContactForceCost:
      __init__: (size=0.001, change=0.05, lever=1.0)
      bind: (rows, context)
      fill: (rows, context)
      weights: (robot)
      bases: [Task]
      attributes: [change, lever, name, size]
    Context:
      __init__: (robot, dynamics, reference, previous_forces, torque_map)
      attributes: [dynamics, previous_forces, reference, robot, torque_map]
    ControllerSettings:
      __init__: (*, solver=..., height_weight=..., height_kp=..., height_kd=..., pitch_weight=..., pitch_kp=...,
        pitch_kd=..., com_weight=..., swing_weight=..., swing_kp=..., swing_kd=..., stance_weight=..., stance_kd=...,
        loop_weight=..., force_weight=..., force_change_weight=..., friction=..., max_load=..., joint_limit_horizon=...,
        orientation_weight=..., orientation_kp=..., orientation_kd=..., sole_weight=..., force_lever=...,
        momentum_weight=..., momentum_kd=..., posture_weight=..., posture_kp=..., posture_kd=...)
      balance_tasks: (contacts)
      limits: ()
      tasks: (contacts)
    Fault:
      __init__: (kind, detail)
      attributes: [detail, kind]
    FaultKind:
      bases: [str]
      attributes: [ESTOP, FALL, INTERNAL_ERROR, INVALID_SENSORS, OVERSPEED, QP_FAILURE, STALE_SENSORS, TIME_BACKWARDS]
    FootOrientation:
      __init__: (contact, weight=1000.0, kp=200.0, kd=30.0)
      bind: (rows, context)
      fill: (rows, context)
      weights: (robot)
      bases: [Task]
      attributes: [contact, kd, kp, name, weight]
    FootPosition:
      __init__: (contact, swing_weight=300.0, stance_weight=10000.0, kp=1200.0, kd=60.0, stance_kd=30.0)
      bind: (rows, context)
      fill: (rows, context)
      weights: (robot)
      bases: [Task]
      attributes: [contact, kd, kp, name, stance_kd, stance_weight, swing_weight]
    FrictionPyramid:
      __init__: (mu=0.6, max_load=3.0)
      bind: (rows, context)
      fill: (rows, context)
      row_names: (robot)
      slack_weight: ()
      bases: [Limit]
      attributes: [max_load, mu, name]
    JointLimits:
      __init__: (horizon=0.05)
      bind: (rows, context)
      fill: (rows, context)
      row_names: (robot)
      slack_weight: ()
      bases: [Limit]
      attributes: [horizon, name]
    Limit:
      __init__: ()
      bind: (rows, context)
      fill: (rows, context)
      row_names: (robot)
      slack_weight: ()
      attributes: [name]
    LimitRows:
      __init__: (matrix, lower, upper)
      bases: [tuple]
      attributes: [lower, matrix, upper]
    LoopClosure:
      __init__: (weight=100000.0)
      bind: (rows, context)
      fill: (rows, context)
      weights: (robot)
      bases: [Task]
      attributes: [name, weight]
    Mode:
      bases: [str]
      attributes: [FAULT, RUNNING, STOPPED]
    Posture:
      __init__: (weight=0.01, kp=50.0, kd=14.0)
      bind: (rows, context)
      fill: (rows, context)
      weights: (robot)
      bases: [Task]
      attributes: [kd, kp, name, weight]
    PreferableSpace:
      __init__: (polyhedra, weight=1000.0, horizon=0.05)
      bind: (rows, context)
      fill: (rows, context)
      row_names: (robot)
      slack_weight: ()
      bases: [Limit]
      attributes: [horizon, name, polyhedra, weight]
    Solution:
      __init__: (solved, torques, accelerations, forces)
      attributes: [accelerations, forces, solved, torques]
    SupervisorSettings:
      __init__: (*, sensor_timeout=..., max_qp_failures=..., overspeed=..., min_height=..., max_tilt=..., damping=...)
    Task:
      __init__: ()
      bind: (rows, context)
      fill: (rows, context)
      weights: (robot)
      attributes: [name]
    TaskRows:
      __init__: (matrix, target, weight)
      bases: [tuple]
      attributes: [matrix, target, weight]
    TorqueLimits:
      __init__: ()
      bind: (rows, context)
      fill: (rows, context)
      row_names: (robot)
      slack_weight: ()
      bases: [Limit]
      attributes: [name]
    WholeBodyController:
      __init__: (robot, tasks, limits, solver='daqp')
      explain: ()
      reset: ()
      step: (state, reference)
      attributes: [limits, robot, tasks]
  mft_wbc.errors:
    InputError:
      bases: [MftWbcError, ValueError]
    MftWbcError: {}
  mft_wbc.estimation:
    EstimatorSettings:
      __init__: (*, orientation_time=..., tilt_time=..., accelerometer_noise=..., bias_drift=..., foot_slip=...,
        leg_position_noise=..., leg_velocity_noise=..., force_time=..., spring_time=..., loop_compliance=...,
        contact_threshold=...)
    Sensors:
      __init__: (stamp_ns, joint_position, joint_velocity, joint_torque, orientation, angular_velocity,
        linear_acceleration)
      attributes: [angular_velocity, joint_position, joint_torque, joint_velocity, linear_acceleration, orientation,
          stamp_ns]
    State:
      __init__: (q, v, base_position, base_rotation, base_velocity, com_position, com_velocity, angular_momentum,
        foot_position, foot_velocity, contact_force, in_contact)
      blank: (robot)
      attributes: [angular_momentum, base_position, base_rotation, base_velocity, com_position, com_velocity,
          contact_force, foot_position, foot_velocity, in_contact, q, v]
    StateEstimator:
      __init__: (robot, settings=None)
      reset: ()
      update: (sensors)
      attributes: [state]
  mft_wbc.feasibility:
    ConvexRegion:
      __init__: (vertices, rays)
      halfplanes: ()
      margin: (point)
      spanned_by: (points, rays=...)
      attributes: [rays, vertices]
    ConvexSet:
      __init__: (lifting, units)
      contains: (point)
      extent: (point, direction)
      farthest: (direction)
      flat_directions: ()
      margin: (point)
      polytope: ()
      attributes: [is_empty]
    MomentVolume:
      __init__: (parts, bounded)
      contains: (point)
      volume: ()
      attributes: [bounded, parts]
    Polytope:
      __init__: (vertices, A, b, equalities, values, dimension)
      volume: ()
      attributes: [A, b, dimension, equalities, values, vertices]
    RobotStance:
      __init__: (robot, q=None, v=None, *, contacts=None, friction=0.6, sides=4, torque_limits=None,
        ground_rotation=None)
      actuation_wrenches: (method='vallinas', opening=())
      all_feasible_wrenches: (method='exact')
      feasible_wrenches: (method='exact', opening=())
      limb_forces: (contact, *, friction=False, pseudo_inverse=False)
      attributes: [com, points, robot]
    Stance:
      __init__: (*, format=..., mass, com, contacts, sides=..., pyramid=...)
    StanceContact:
      __init__: (*, position, rpy=..., half_size=..., friction, force_limits=..., name=...)
    SupportArea:
      __init__: (regions, origin=..., axes=...)
      margin: (point)
      attributes: [area, axes, origin, rays, regions, shape, vertices]
    WrenchCone:
      __init__: (stance, about)
      contains: (point)
      extent: (point, direction)
      faces: ()
      farthest: (direction)
      flat_directions: ()
      margin: (point)
      polytope: ()
      bases: [ConvexSet]
      attributes: [is_empty, rays]
    WrenchSet:
      __init__: (spatial, weight, length, com, axes=...)
      contains: (point)
      extent: (point, direction)
      farthest: (direction)
      flat_directions: ()
      margin: (point)
      polytope: ()
      support_area: (kind='pendular', plane_height=0.0)
      bases: [ConvexSet]
      attributes: [at_rest, axes, is_empty]
    WrenchUnion:
      __init__: (sets)
      contains: (wrench)
      margin: (wrench)
      attributes: [sets]
    contact_wrench_cone: (stance, about=(0.0, 0.0, 0.0))
    force_polytope: (jacobian, lower, upper, bias=None, *, pseudo_inverse=False)
    full_support_area: (stance, plane_height=0.0, normal=(0.0, 0.0, 1.0))
    load_stance: (path)
    moment_point: (wrench, normal=(0.0, 0.0, 1.0), about=(0, 0, 0))
    moment_volume: (stance, normal=(0.0, 0.0, 1.0), about=(0, 0, 0))
    polygonal_normal: (stance)
    support_area: (stance, kind='pendular', plane_height=0.0)
    zmp: (wrench, plane_height=0.0, normal=(0.0, 0.0, 1.0), about=(0, 0, 0))
  mft_wbc.loop:
    ControlLoop:
      __init__: (config=None, *, controller=None, stopwatch=...)
      answer: (answer)
      estop: ()
      reset: ()
      retune: (changes)
      start: ()
      stop: ()
      tick: (now_ns, sensors, command)
      attributes: [config, controller, estimator, fault, mode, planner, robot]
    Tick:
      __init__: (torques, mode=..., fault=None, state=None, reference=None, solution=None, query=None, wbc_ns=0)
      attributes: [fault, mode, query, reference, solution, state, torques, wbc_ns]
    paused_gc: ()
  mft_wbc.mft:
    MftSettings:
      __init__: (*, enabled=..., min_lti=..., max_raci=..., foot_acceleration=..., angular_acceleration=...,
        resolution=..., resolution_3d=..., angular_resolution=..., space=..., faces=..., faces_3d=...,
        max_shortfall=..., weight=..., horizon=...)
    Polyhedron:
      __init__: (limb, space, A, b, coverage=..., shortfall=..., _grid=None)
      contains: (points)
      vertices: ()
      attributes: [A, b, coverage, limb, shortfall, space]
    preferable_polyhedra: (robot, settings=None, *, progress=None)
  mft_wbc.model:
    Actuator:
      __init__: (*, joint, max_torque, corner_speed, max_speed, motor_inertia, lag=...)
    Contact:
      __init__: (*, name, link, placement=..., radius=..., half_size=...)
    Dynamics:
      __init__: (robot, ground_rotation=None)
      update: (q, v)
      attributes: [bias, contact_jacobian, data, frames, loops, mass_matrix, q, robot, v]
    FiveBarBiped:
      __init__: (*, thigh_length=..., calf_length=..., hip_spacing=..., foot_radius=..., torso_mass=...,
        torso_com_height=..., torso_inertia=..., thigh_mass=..., thigh_inertia=..., calf_mass=..., calf_inertia=...,
        hip_armature=..., hip_damping=..., knee_damping=..., hip_limits=..., knee_limits=..., max_torque=...,
        corner_speed=..., max_speed=..., actuator_lag=..., motor_inertia=...)
      describe: ()
    Joint:
      __init__: (*, name, parent, child, kind=..., placement=..., axis=..., limits=..., home=..., straight_at=...,
        damping=..., armature=..., stiffness=..., spring_rest=..., home_turn=...)
    Limb:
      __init__: (*, name, contact=..., joints, axes=...)
    Link:
      __init__: (*, name, mass, com=..., inertia, inertia_products=..., shapes=...)
      attributes: [inertia_matrix]
    Loop:
      __init__: (*, name, link_a, link_b, placement_a=..., placement_b=..., kind=...)
      attributes: [rows]
    Placement:
      __init__: (*, position=..., rpy=...)
      attributes: [rotation]
    Robot:
      __init__: (description, *, rigid=False)
      contact_index: (name)
      attributes: [actuator_names, contact_names, description, force_axis, force_contact, home, home_height, mass,
          mobility, model, nq, nv]
    RobotDescription:
      __init__: (*, name, base, links, joints, loops=..., actuators=..., contacts=..., limbs=..., imu=...)
    Shape:
      __init__: (*, start, end, radius)
    load_robot: (path, **keys)
  mft_wbc.multi_contact:
    Motion:
      __init__: (plan, robot, settings, _surfaces, _segments, times, stance, q, q_after, reference_com, reference_zmp)
      attributes: [moved, plan, plane_heights, q, q_after, reference_com, reference_zmp, robot, settings, stance, times]
    MotionCheck:
      __init__: (com, wrench, zmp, margin, forces, corners, contact_error, loop_gap, joint_speed, free_miss, feasible)
      attributes: [com, contact_error, corners, feasible, forces, free_miss, has_forces, joint_speed, loop_gap, margin,
          wrench, zmp]
    MultiContactSettings:
      __init__: (*, effectors=..., com_raise=..., com_margin=..., time_scale=..., sample_period=..., preview_steps=...,
        acceleration_weight=..., zmp_change_weight=..., pyramid_sides=..., contact_tolerance=..., ik=...)
    NoPlaneError:
      bases: [InputError, MftWbcError, ValueError]
    Plan:
      __init__: (*, format=..., config=..., com_height, zmp_height=..., contact_length, contact_width, friction,
        contacts=..., stances)
      plane_height: (index)
      attributes: [duration, limbs]
    check_motion: (motion, progress=...)
    generate_motion: (plan, robot, settings=None, progress=...)
    load_plan: (path)
  mft_wbc.planning:
    BalancePlanner:
      __init__: (robot, settings=None, polyhedra=())
      answer: (answer)
      reset: ()
      retune: (settings)
      update: (state, command, dt)
      attributes: [foothold, height_range, missed_answers, moved_footholds, query, standing, support_area,
          support_margin, support_span]
    Command:
      __init__: (speed=0.0, height=None, stand=False, shift=(0.0, 0.0), rpy=(0.0, 0.0, 0.0))
      attributes: [height, rpy, shift, speed, stand]
    PlannerSettings:
      __init__: (*, step_time=..., fixed_timing=..., min_step_time=..., transfer_time=..., k_v=..., k_p=..., k_i=...,
        clearance=..., landing_speed=..., max_foot_acceleration=..., max_speed=..., acceleration=..., height_rate=...,
        stagger=..., support_area=..., support_delay=..., capture_gain=..., zmp_share=..., shift_share=...,
        shift_rate=..., max_turn=..., turn_rate=...)
    Reference:
      __init__: (robot)
      attributes: [base_height, base_pitch, base_rotation, com, com_acceleration, feet, ground_rotation, posture,
          support]
    SupportAnswer:
      __init__: (number, span, vertices=())
      attributes: [number, span, vertices]
    SupportProvider:
      __init__: (robot, friction)
      __call__: (query)
    SupportQuery:
      __init__: (number, base_position, com, feet, plane_height, headings=())
      attributes: [base_position, com, feet, headings, number, plane_height]
    WalkingPlanner:
      __init__: (robot, settings=None, polyhedra=())
      answer: (answer)
      reset: ()
      retune: (settings)
      update: (state, command, dt)
      attributes: [foothold, height_range, missed_answers, moved_footholds, query, standing, steps, support_margin,
          support_span]
  mft_wbc.simulation:
    Push:
      __init__: (impulse, time=None, heading=0.0)
      attributes: [heading, impulse, time]
    Scenario:
      __init__: (duration=10.0, command=..., pushes=(), terrain=..., seed=0, simulator='mujoco')
      attributes: [command, duration, pushes, seed, simulator, terrain]
    Summary:
      __init__: (fell, fault, cause, duration_s, steps, distance_m, mean_speed_m_s, mean_height_m, min_lti,
        time_outside_space_s, peak_joint_speed_rad_s, time_at_torque_limit_s, max_loop_gap_m, moved_footholds,
        qp_failures, recovered, wbc_us, tick_us)
      attributes: [cause, distance_m, duration_s, fault, fell, max_loop_gap_m, mean_height_m, mean_speed_m_s, min_lti,
          moved_footholds, peak_joint_speed_rad_s, qp_failures, recovered, steps, tick_us, time_at_torque_limit_s,
          time_outside_space_s, wbc_us]
    Terrain:
      __init__: (points=((0.0, 0.0),))
      clearance: (x, z)
      height: (x)
      rough: (seed=0)
      attributes: [is_level, points]
    load_terrain: (path)
    simulate: (scenario=None, config=None, *, controller=None)
options:
  mft-wbc: [--version]
  walk: [--config, --speed, --height, --stand, --duration, --terrain, --push, --friction, --payload, --no-mft,
      --fixed-timing, --solver, --simulator=mujoco, --simulator=dart, --simulator=gazebo-classic, --simulator=gazebo,
      --simulator=webots, --seed, --out, --view, --json]
  stand: [--config, --height, --shift, --rpy, --exercise, --duration, --push, --heading, --friction, --payload, --no-mft,
    --solver, --simulator=mujoco, --simulator=dart, --simulator=gazebo-classic, --simulator=gazebo, --simulator=webots,
      --seed, --out, --view, --json]
  push-test: [--config, --heights, more_heights, --no-mft, --fixed-timing, --compare, --direction=both,
      --direction=forward, --direction=backward, --direction=left, --direction=right, --direction=all, --seeds,
      --simulator=mujoco, --simulator=dart, --simulator=gazebo-classic, --simulator=gazebo, --simulator=webots, --jobs,
      --cluster, --out, --json]
  sweep: [--config, --vary, --runs, --speed, --duration, --no-mft, --fixed-timing, --seed, --jobs, --cluster, --out,
      --json]
  mft-space: [--config, --out, --json]
  support-area: [stance, --kind=full, --kind=pendular, --kind=static, --plane-height, --out, --json]
  wrench-set: [--config, --method=all, --method=orsolino, --method=vallinas, --method=exact, --height, --stagger, --out,
      --json]
  multi-contact: [path, --config, --out, --json]
  replay: [bag, --config, --topic, --joint, --out, --json]
  check: [path, --json]
  export: [--config, --format=mjcf, --format=urdf, --format=sdf-classic, --format=sdf, --format=webots, --terrain,
      --seed, --out, --json]
json:
  walk: [fell, fault, cause, duration_s, steps, distance_m, mean_speed_m_s, mean_height_m, min_lti, time_outside_space_s,
    peak_joint_speed_rad_s, time_at_torque_limit_s, max_loop_gap_m, moved_footholds, qp_failures, recovered, wbc_us.p50,
      wbc_us.p99, wbc_us.p99.9, wbc_us.max, tick_us.p50, tick_us.p99, tick_us.p99.9, tick_us.max, bag, report]
  stand: [fell, fault, cause, duration_s, steps, distance_m, mean_speed_m_s, mean_height_m, min_lti,
      time_outside_space_s, peak_joint_speed_rad_s, time_at_torque_limit_s, max_loop_gap_m, moved_footholds, qp_failures,
    recovered, wbc_us.p50, wbc_us.p99, wbc_us.p99.9, wbc_us.max, tick_us.p50, tick_us.p99, tick_us.p99.9, tick_us.max,
      bag, report]
  push-test: [rows.height_m, rows.mft, rows.fixed_timing, rows.direction, rows.seed, rows.max_impulse_n_s, rows.min_lti,
      rows.time_outside_space_s, rows.peak_joint_speed_rad_s, rows.time_at_torque_limit_s, rows.failure,
      rows.trials.direction, rows.trials.seed, rows.trials.max_impulse_n_s, rows.trials.min_lti,
      rows.trials.time_outside_space_s, rows.trials.peak_joint_speed_rad_s, rows.trials.time_at_torque_limit_s,
      rows.trials.failure, report]
  sweep: [runs, finished, rows.mass, rows.com_offset, rows.friction, rows.delay, rows.noise, rows.push, rows.push_phase,
      rows.seed, rows.finished, rows.mean_speed_m_s, rows.cause, report]
  mft-space: [legs.left.A, legs.left.b, legs.left.coverage, legs.left.shortfall, legs.left.coordinates, legs.right.A,
      legs.right.b, legs.right.coverage, legs.right.shortfall, legs.right.coordinates, figure]
  support-area: [shape, vertices, area_m2, rays, regions.vertices, regions.rays, com_margin_m, figure]
  wrench-set: [axes, at_rest, methods.exact.vertices, methods.exact.A, methods.exact.b, methods.exact.equalities,
      methods.exact.values, methods.exact.volume, methods.exact.margin_at_rest, methods.exact.unactuated,
      methods.exact.support_area, figure]
  multi-contact: [stances, samples, duration_s, infeasible_samples, samples_without_forces, samples_outside_area,
      min_margin_m, max_contact_error_m, max_com_error_m, max_free_miss_m, max_loop_gap_m, plane_heights_m, moved_points,
    motion, report]
  replay: [ticks, max_torque_difference_n_m, rms_torque_difference_n_m, fault, report]
  export: [files]
  check config: [kind, nv, actuators, loops, mobility, mass_kg, home_height_m, overrides]
  check robot: [kind, nv, actuators, loops, mobility, mass_kg, home_height_m, base, feet, warnings, overrides]
  check terrain: [kind, points, x_m, z_m]
  check stance: [kind, mass_kg, com, contacts, balanced]
  check plan: [kind, stances, limbs, duration_s, com_height_m, contact_size_m, friction, config, unbalanced]
  check bag: [kind, topics./cmd_height, topics./cmd_stand, topics./cmd_vel, topics./effort_controller/commands,
      topics./ground_truth/odom, topics./imu, topics./joint_states, topics./mft_wbc/config, topics./mft_wbc/events]
config:
  config: [format, robot, mft, estimator, planner, controller, supervisor, simulation, multi_contact]
  config.robot: [five_bar, file, loop_file, packages, xacro_args, base, inertias, loops, home, joints, motors, feet, imu,
    limbs, description]
  config.robot.five_bar: [thigh_length, calf_length, hip_spacing, foot_radius, torso_mass, torso_com_height,
      torso_inertia, thigh_mass, thigh_inertia, calf_mass, calf_inertia, hip_armature, hip_damping, knee_damping,
      hip_limits, knee_limits, max_torque, corner_speed, max_speed, actuator_lag, motor_inertia]
  config.robot.loops: [a, b, kind]
  config.robot.loops.a: [link, position, rpy]
  config.robot.loops.b: [link, position, rpy]
  config.robot.joints: [limits, damping, armature, stiffness, spring_rest, straight_at]
  config.robot.motors: [max_torque, max_speed, corner_speed, motor_inertia, lag]
  config.robot.feet: [link, position, rpy, radius, half_size]
  config.robot.imu: [link, position, rpy]
  config.robot.limbs: [name, contact, joints, axes]
  config.robot.description: [name, base, links, joints, loops, actuators, contacts, limbs, imu]
  config.robot.description.links: [name, mass, com, inertia, inertia_products, shapes]
  config.robot.description.links.shapes: [start, end, radius]
  config.robot.description.joints: [name, parent, child, kind, placement, axis, limits, home, straight_at, damping,
      armature, stiffness, spring_rest, home_turn]
  config.robot.description.joints.placement: [position, rpy]
  config.robot.description.loops: [name, link_a, link_b, placement_a, placement_b, kind]
  config.robot.description.loops.placement_a: [position, rpy]
  config.robot.description.loops.placement_b: [position, rpy]
  config.robot.description.actuators: [joint, max_torque, corner_speed, max_speed, motor_inertia, lag]
  config.robot.description.contacts: [name, link, placement, radius, half_size]
  config.robot.description.contacts.placement: [position, rpy]
  config.robot.description.limbs: [name, contact, joints, axes]
  config.robot.description.imu: [position, rpy]
  config.mft: [enabled, min_lti, max_raci, foot_acceleration, angular_acceleration, resolution, resolution_3d,
      angular_resolution, space, faces, faces_3d, max_shortfall, weight, horizon]
  config.estimator: [orientation_time, tilt_time, accelerometer_noise, bias_drift, foot_slip, leg_position_noise,
      leg_velocity_noise, force_time, spring_time, loop_compliance, contact_threshold]
  config.planner: [step_time, fixed_timing, min_step_time, transfer_time, k_v, k_p, k_i, clearance, landing_speed,
      max_foot_acceleration, max_speed, acceleration, height_rate, stagger, support_area, support_delay, capture_gain,
      zmp_share, shift_share, shift_rate, max_turn, turn_rate]
  config.controller: [solver, height_weight, height_kp, height_kd, pitch_weight, pitch_kp, pitch_kd, com_weight,
      swing_weight, swing_kp, swing_kd, stance_weight, stance_kd, loop_weight, force_weight, force_change_weight,
      friction, max_load, joint_limit_horizon, orientation_weight, orientation_kp, orientation_kd, sole_weight,
      force_lever, momentum_weight, momentum_kd, posture_weight, posture_kp, posture_kd]
  config.supervisor: [sensor_timeout, max_qp_failures, overspeed, min_height, max_tilt, damping]
  config.simulation: [friction, payload, com_offset, delay_ticks, joint_position_noise, joint_velocity_noise,
      joint_torque_noise, orientation_noise, gyro_noise, gyro_bias, accelerometer_noise, accelerometer_bias,
      link_timeout]
  config.multi_contact: [effectors, com_raise, com_margin, time_scale, sample_period, preview_steps, acceleration_weight,
    zmp_change_weight, pyramid_sides, contact_tolerance, ik]
  config.multi_contact.effectors: [link, position, rpy, half_size]
  config.multi_contact.ik: [contact_weight, com_weight, free_weight, momentum_weight, posture_weight, smoothness_weight,
      free_gain, posture_gain, limit_gain, max_joint_speed]
launch:
  gazebo.launch.py: [config:=, split:=False, rviz:=False, namespace:=, discovery:=LOCALHOST, record:=, speed:=0.0,
      height:=0.0, stand:=False, cmd_vel_stamped:=False, lockstep:=True, max_rate:=1.0, duration:=0.0, terrain:=flat,
      seed:=0, gui:=False, classic:=False]
  replay.launch.py: [config:=, split:=False, rviz:=False, bag:=, topics:=, joints:=]
  robot.launch.py: [config:=, split:=False, rviz:=False, namespace:=, discovery:=LOCALHOST, record:=, speed:=0.0,
      height:=0.0, stand:=False, cmd_vel_stamped:=False, autostart:=False, dry_run:=False,
      imu_topic:=imu_sensor_broadcaster/imu, joints:=, same_stamps:=False, priority:=0, cpu:=-1, lock_memory:=False,
      spawn:=False]
  sim.launch.py: [config:=, split:=False, rviz:=False, namespace:=, discovery:=LOCALHOST, record:=, speed:=0.0,
      height:=0.0, stand:=False, cmd_vel_stamped:=False, lockstep:=True, max_rate:=1.0, duration:=0.0, terrain:=flat,
      seed:=0, simulator:=mujoco]
  webots.launch.py: [config:=, split:=False, rviz:=False, namespace:=, discovery:=LOCALHOST, record:=, speed:=0.0,
      height:=0.0, stand:=False, cmd_vel_stamped:=False, lockstep:=True, max_rate:=1.0, duration:=0.0, terrain:=flat,
      seed:=0, gui:=False]
nodes:
  executables: [stack, state_estimator, planner, controller, support_area, simulator, monitor, bag_player]
  parameters: [autostart, await_support_area, bag, cmd_vel_stamped, cmd_vel_timeout, config, config_bag,
      controller.friction, dry_run, duration, gui, height, joints, lockstep, max_rate, odom_frame, publish_every,
      realtime.cpu, realtime.lock_memory, realtime.priority, record, restart_on_time_jump, same_stamps, seed, simulator,
      speed, stand, supervisor.sensor_timeout, support_area_timeout, terrain, watchdog_timeout, yield_cpu]
messages:
  Balance.msg: Plan plan; float64[2] shift; float64[3] rpy; float64[9] com; float64[9] base_rotation; float64[] posture;
    float64[] support_area
  ControllerStatus.msg: builtin_interfaces/Time stamp; string mode; string fault; string detail; uint32 run; float64[]
    torques
  Plan.msg: State state; uint32 run; float64 speed; float64 height; bool stand; float64[3] base_height; float64[3]
    base_pitch; float64[] feet; float64[2] com_acceleration; float64[] support; bool standing; float64 foothold;
    float64[<=2] support_span; float64 support_margin; string warning
  Region.msg: geometry_msgs/Point[] vertices; geometry_msgs/Vector3[] rays
  Sensors.msg: builtin_interfaces/Time stamp; float64[] joint_position; float64[] joint_velocity; float64[]
    joint_torque; float64[<=4] orientation; float64[3] angular_velocity; float64[3] linear_acceleration
  StanceContact.msg: string name; geometry_msgs/Point position; float64[3] rpy; float64[<=2] half_size; float64
    friction; float64[] force_limits
  State.msg: builtin_interfaces/Time stamp; Sensors sensors; bool valid; float64[] q; float64[] v; float64[3]
    base_position; float64[9] base_rotation; float64[3] base_velocity; float64[3] com_position; float64[3] com_velocity;
    float64[3] angular_momentum; float64[] foot_position; float64[] foot_velocity; float64[] contact_force; bool[]
    in_contact
  Push.srv: float64 impulse; ---; bool success; string message
  SupportArea.srv: string kind "pendular"; float64 plane_height; float64 mass; geometry_msgs/Point com; StanceContact[]
    contacts; uint32 sides 4; string pyramid "inner"; bool torque_limits; geometry_msgs/Point base_position; ---; bool
    success; string message; string shape; Region[] regions; float64 area; float64 com_margin
