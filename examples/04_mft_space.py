"""Find where each leg transmits motion and force well, and see what keeping it there does to a tall walk."""

from mft_wbc.config import Config
from mft_wbc.mft import preferable_polyhedra
from mft_wbc.model import FiveBarBiped, Robot
from mft_wbc.planning import Command
from mft_wbc.simulation import Scenario, simulate

robot = Robot(FiveBarBiped().describe(), rigid=True)
for polyhedron in preferable_polyhedra(robot):
    print(f"{polyhedron.limb}: {len(polyhedron.b)} faces hold {polyhedron.coverage:.0%} of the good postures")

tall_walk = Scenario(duration=2.0, command=Command(height=0.46))
for enabled in (True, False):
    summary = simulate(tall_walk, Config().override({"mft": {"enabled": enabled}}))
    print(f"MFT {'on' if enabled else 'off'}: height {summary.mean_height_m:.2f} m, lowest LTI {summary.min_lti:.2f}")
