# Two feet, and a hand on a ceiling 1 m up: force closure. The full area is the whole plane.
mass: 40
com: [0.0, 0.0, 0.6]
contacts:
  - {position: [0, 0.15, 0], half_size: [0.11, 0.065], friction: 0.5}
  - {position: [0, -0.15, 0], half_size: [0.11, 0.065], friction: 0.5}
  - {position: [0, 0, 1.0], rpy: [3.141592653589793, 0, 0], half_size: [0.05, 0.05], friction: 0.5}
