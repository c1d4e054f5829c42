# A step across a gap, on a bank too steep to stand on: the right foot holds only while the left hand leans on the wall.
format: 1
config: ../robots/sprig.yaml
com_height: 0.54
zmp_height: 1.3
contact_length: 0.16
contact_width: 0.09
friction: 0.5
contacts:
  near: {pos: [0, 0.08, 0]}
  far: {pos: [0.26, 0.12, 0]}
  bank: {pos: [0.13, -0.13, 0.03], rpy: [-0.5, 0, 0]}
  wall: {pos: [0.3, 0.38, 0.72], rpy: [1.45, 0, 0]}
stances:
  - comment: Stand
    contacts: {left_foot: near, right_foot: bank}
    zmp: [0.05, 0.01, 1.3]
    step_duration: 0.2
  - comment: Reach for the wall
    contacts: {left_foot: near, right_foot: bank}
    free: {left_hand: wall}
    zmp: [0.06, 0.03, 1.3]
    step_duration: 3.5
  - comment: Take the weight off the left foot
    contacts: {left_foot: near, right_foot: bank, left_hand: wall}
    zmp: [0.14, 0.06, 1.3]
    step_duration: 1.5
  - comment: Swing it over the gap
    contacts: {right_foot: bank, left_hand: wall}
    free: {left_foot: {pos: [0.13, 0.1, 0.05]}}
    zmp: [0.16, 0.06, 1.3]
    step_duration: 2
  - contacts: {right_foot: bank, left_hand: wall}
    free: {left_foot: far}
    zmp: [0.18, 0.06, 1.3]
    step_duration: 2
  - contacts: {left_foot: far, right_foot: bank, left_hand: wall}
    zmp: [0.21, 0.03, 1.3]
    step_duration: 1.5
  - comment: Let go
    contacts: {left_foot: far, right_foot: bank}
    zmp: [0.21, 0.03, 1.3]
    step_duration: 3
