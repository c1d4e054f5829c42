# Two feet, and a hand on a wall 0.5 m ahead and 0.9 m up. The full area is two cones.
mass: 40
com: [0.1, 0.0, 0.8]
contacts:
  - {position: [0, 0.15, 0], half_size: [0.11, 0.065], friction: 0.5}
  - {position: [0, -0.15, 0], half_size: [0.11, 0.065], friction: 0.5}
  - {position: [0.5, 0, 0.9], rpy: [0, -1.5707963267948966, 0], half_size: [0.05, 0.05], friction: 0.5}
