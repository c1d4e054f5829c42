"""A robot that balances in space, through the same nodes."""

import numpy as np
import pytest
from geometry_msgs.msg import Vector3
from nav_msgs.msg import Odometry
from support.runs import cli
from visualization_msgs.msg import MarkerArray

from mft_wbc import msg


@pytest.mark.parametrize("split", [False, True])
def test_it_follows_cmd_shift_and_cmd_rpy_inside_the_services_area(bench, example, split):
    truth, markers = bench.listen(Odometry, "ground_truth/odom"), bench.listen(MarkerArray, "markers")
    plans = bench.listen(msg.Balance, "balance")
    shift, rpy = (bench.node.create_publisher(Vector3, topic, 1) for topic in ("cmd_shift", "cmd_rpy"))
    parameters = {"support_area_timeout": 60.0}
    bench.launch("sim", None, parameters, config=example("cassie"), split=split, max_rate=0, record=bench.folder)

    def command():
        shift.publish(Vector3(y=0.05))
        rpy.publish(Vector3(y=0.2))

    bench.until(lambda: truth and truth[-1].pose.pose.position.y > 0.045, command)
    bench.until(lambda: truth[-1].pose.pose.orientation.y > 0.09, command)
    assert np.ptp(np.reshape(plans[-1].support_area, (-1, 2)), axis=0) == pytest.approx((0.16, 0.26), abs=0.02)
    bench.until(lambda: markers and len(markers[-1].markers[0].points) > 4)
    assert bench.mode == "running"
    bench.processes.__exit__()
    if not split:
        assert cli("replay", bench.bag, "--json", "--out", bench.folder / "r").json["max_torque_difference_n_m"] == 0.0
