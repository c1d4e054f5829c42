"""The paper's experiments and ours, as sweeps of independent runs."""
