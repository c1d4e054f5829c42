# Feet 1 m apart and the CoM 0.5 m up. Friction shrinks the pendular area far inside the feet's hull.
mass: 40
com: [0.0, 0.0, 0.5]
contacts:
  - {position: [0, 0.5, 0], half_size: [0.11, 0.065], friction: 0.5}
  - {position: [0, -0.5, 0], half_size: [0.11, 0.065], friction: 0.5}
