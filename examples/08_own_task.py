"""A task of your own: hold the base at a fixed height in the world, whatever the planner asks for."""

from mft_wbc.control import Context, ControllerSettings, Task, TaskRows, WholeBodyController
from mft_wbc.model import BASE, FiveBarBiped, Robot
from mft_wbc.simulation import Scenario, simulate

Z = 2  # the vertical axis, in a frame's position, velocity and Jacobian
HEIGHT, KP, KD = 0.38, 170.0, 30.0  # m, 1/s², 1/s


class FixedHeight(Task):
    """z̈ = KP (HEIGHT − z) − KD ż, where z̈ = J q̈ + J̇ v."""

    def weights(self, robot: Robot) -> list[float]:
        return [250.0]

    def fill(self, rows: TaskRows, context: Context) -> None:
        frames = context.dynamics.frames
        wanted = KP * (HEIGHT - frames.position[BASE, Z]) - KD * frames.velocity[BASE, Z]
        rows.matrix[0, : context.robot.nv] = frames.jacobian[BASE, Z]
        rows.target[0] = wanted - frames.drift[BASE, Z]


robot = Robot(FiveBarBiped().describe(), rigid=True)
settings = ControllerSettings(height_weight=0.0)  # turns the built-in height task off
controller = WholeBodyController(robot, [*settings.tasks(robot.contact_names), FixedHeight()], settings.limits())
summary = simulate(Scenario(duration=2.0), controller=controller)
print(f"fell: {summary.fell}, height above the ankle: {summary.mean_height_m:.2f} m")
