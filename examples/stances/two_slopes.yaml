# Feet on two slopes. With the plane 0.3 m up, the full area is the hull of where the friction rays meet it.
mass: 40
com: [0.0, 0.0, 0.8]
contacts:
  - {position: [0.2, 0.25, 0.05], rpy: [0.3, -0.2, 0.3], half_size: [0.11, 0.065], friction: 0.5}
  - {position: [-0.15, -0.2, 0.0], rpy: [-0.2, 0.1, 0.0], half_size: [0.11, 0.065], friction: 0.5}
