# A plan of release 0.1.0, with every key.
format: 1
config: ../../../examples/robots/sprig.yaml
com_height: 0.54
zmp_height: 1.3
contact_length: 0.16
contact_width: 0.09
friction: 0.5
contacts:
  near: {pos: [0, 0.08, 0]}
  bank: {pos: [0.13, -0.13, 0.03], rpy: [-0.5, 0, 0]}
stances:
  - comment: Stand
    contacts: {left_foot: near, right_foot: bank}
    zmp: [0.05, 0.01, 1.3]
    step_duration: 0.2
  - comment: Reach for the wall
    contacts: {left_foot: near, right_foot: bank}
    free: {left_hand: {pos: [0.3, 0.38, 0.72], rpy: [1.45, 0, 0]}}
    zmp: [0.06, 0.03, 1.3]
    step_duration: 3.5
