"""Change the config, and compare two gaits under the same push."""

from mft_wbc.config import Config
from mft_wbc.simulation import Push, Scenario, simulate

scenario = Scenario(duration=5.0, pushes=[Push(impulse=25.0)])  # it comes as a foot lifts off, after six steps
gaits = {
    "default gait": Config(),
    "fixed timing": Config().override({"planner": {"fixed_timing": True}}),
}
for name, config in gaits.items():
    summary = simulate(scenario, config)
    print(f"{name}: {summary.cause or 'stays up'}")
