# The robot falls sooner with slow steps, which keeps a push test short.
planner: {step_time: 0.5}
