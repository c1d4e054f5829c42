# Longer legs, and a wider preferable space: mft-wbc walk --config examples/configs/long_legs.yaml
robot:
  five_bar: {thigh_length: 0.20, calf_length: 0.34, hip_spacing: 0.08}
mft: {min_lti: 0.65}
