# The robot sinks under this load, so a push test ends at its first trial.
simulation: {payload: 150}
