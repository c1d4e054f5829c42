# A stance of release 0.1.0, with every key.
format: 1
mass: 40
com: [0.1, 0.0, 0.8]
sides: 6
pyramid: outer
contacts:
  - {name: left, position: [0, 0.15, 0], half_size: [0.11, 0.065], friction: 0.5, force_limits: [[0, 0, 1, 300]]}
  - {name: right, position: [0, -0.15, 0], half_size: [0.11, 0.065], friction: 0.6}
  - {name: hand, position: [0.5, 0, 0.9], rpy: [0, -1.57, 0], friction: 0.4}
