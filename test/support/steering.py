"""Steering a simulated robot through the ROS nodes, and watching its true motion."""

import numpy as np
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from scipy.spatial.transform import Rotation


def pose_of(odometry):
    """Its time, x, y and heading."""
    stamp, place, turn = odometry.header.stamp, odometry.pose.pose.position, odometry.pose.pose.orientation
    heading = Rotation.from_quat((turn.x, turn.y, turn.z, turn.w)).as_euler("ZYX")[0]
    return stamp.sec + 1e-9 * stamp.nanosec, place.x, place.y, heading


class Driver:
    def __init__(self, bench, kind=Twist):
        self.bench, self.kind, self.truth = bench, kind, bench.listen(Odometry, "ground_truth/odom")
        self.publisher = bench.node.create_publisher(kind, "cmd_vel", 1)
        bench.until(lambda: self.truth and self.publisher.get_subscription_count() and bench.mode == "running")

    @property
    def time(self):
        stamp = self.truth[-1].header.stamp
        return stamp.sec + 1e-9 * stamp.nanosec - 1

    def go(self, seconds, speed=None, sideways=0.0, turn=0.0):
        """Returns the mean forward speed over the last 1.4 s. Without a speed, nothing is published."""
        message, end = self.kind(), self.time + seconds
        twist = getattr(message, "twist", message)
        twist.linear.x, twist.linear.y, twist.angular.z = speed or 0.0, sideways, turn
        while self.time < end:
            if speed is not None:
                self.publisher.publish(message)
            self.bench.until(lambda due=self.time + 0.05: self.time >= due)
        return self.speeds(1.4)[0]

    def speeds(self, seconds):
        """Forward, sideways and turning: the means over the last seconds, in the heading's frame."""
        times, x, y, heading = np.array([pose_of(message) for message in self.truth[-round(100 * seconds) - 1 :]]).T
        moved = np.sum(np.diff(x + 1j * y) * np.exp(-1j * heading[1:]))
        return np.array([moved.real, moved.imag, np.diff(np.unwrap(heading)).sum()]) / (times[-1] - times[0])
