"""Formulation 1 to the letter, on MuJoCo's terms, with explicit slacks and SciPy's solver. Slow on purpose."""

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import nnls

from support.oracle import Oracle


def solve_literally(robot, config, polyhedra, q, v, reference, previous):
    """For the planar biped. Returns the torques, q̈, f and ε."""
    gains, oracle = config.controller, Oracle(robot, q, v)
    slacks = sum(len(polyhedron.b) for polyhedron in polyhedra)
    pick = np.eye(15 + slacks)
    ddq, f, epsilon = pick[:11], pick[11:15], pick[15:]
    m, h, j_c = oracle.mass, oracle.bias, oracle.contact_jacobian()
    j_h, drift_h = (terms[[0, 2, 3, 5]] for terms in oracle.loops())
    s_f, s_a = np.eye(11)[:3], np.eye(11)[[3, 5, 7, 9]]
    apparent = np.linalg.inv(j_h @ np.linalg.inv(m) @ j_h.T)
    n_h = np.eye(11) - np.linalg.inv(m) @ j_h.T @ apparent @ j_h

    costs = []  # weight, matrix, target
    for index, target, key in ((1, reference.base_height, "height"), (2, reference.base_pitch, "pitch")):  # (8)
        kp, kd, weight = (getattr(gains, f"{key}_{name}") for name in ("kp", "kd", "weight"))
        costs.append((weight, ddq[[index]], [target[2] + kd * (target[1] - v[index]) + kp * (target[0] - q[index])]))
    for foot, name in enumerate(robot.contact_names):
        position, jacobian, drift = (terms[[0, 2]] for terms in oracle.site(f"{name}/contact"))
        p, p_dot, p_ddot = reference.feet[foot][:, [0, 2]]
        if reference.support[foot] > 0:
            costs.append((gains.stance_weight, jacobian @ ddq, -gains.stance_kd * jacobian @ v - drift))
        else:
            wanted = p_ddot + gains.swing_kd * (p_dot - jacobian @ v) + gains.swing_kp * (p - position)
            costs.append((gains.swing_weight, jacobian @ ddq, wanted - drift))
    com = [
        (link.mass / 23.5, *oracle.point(oracle.data.body(link.name).xipos, oracle.model.body(link.name).id))
        for link in robot.description.links
    ]
    jacobian, drift = (sum(part[0] * part[k][:1] for part in com) for k in (1, 2))
    costs.append(
        (gains.com_weight * reference.com_acceleration[1], jacobian @ ddq, reference.com_acceleration[0] - drift)
    )
    costs.append((gains.loop_weight, j_h @ ddq, -drift_h))  # (9)
    costs += [(gains.force_weight, f, np.zeros(4)), (gains.force_change_weight, f, previous)]  # (10)
    costs.append((config.mft.weight, epsilon, np.zeros(slacks)))  # (11)

    equal = [(s_f @ (m @ ddq - n_h.T @ j_c.T @ f), -s_f @ n_h.T @ h)]  # (12)
    at_most = []
    for foot, support in enumerate(reference.support):  # (13), (19)
        tangential, normal = f[[2 * foot]], f[[2 * foot + 1]]
        if support == 0:
            equal.append((np.r_[tangential, normal], np.zeros(2)))
        else:
            at_most += [(side * tangential - gains.friction * normal, [0]) for side in (1, -1)]
            at_most += [(-normal, [0]), (normal, [support * gains.max_load * 23.5 * 9.81])]
    dt, row = config.mft.horizon, 0
    for leg, polyhedron in enumerate(polyhedra):  # (14), with (6) and (7)
        jacobian = s_a[2 * leg : 2 * leg + 2]
        big_v = dt**2 / 2 * polyhedron.A @ jacobian
        w = polyhedron.b - polyhedron.A @ (jacobian @ q + jacobian @ v * dt)
        at_most.append((big_v @ ddq - dt**2 / 2 * epsilon[row : row + len(w)], w))
        row += len(w)
    dt, limits = gains.joint_limit_horizon, np.array([joint.limits for joint in robot.description.joints])  # (15)
    at_most.append((dt**2 / 2 * ddq[3:], limits[:, 1] - q[3:] - dt * v[3:]))
    at_most.append((-(dt**2) / 2 * ddq[3:], q[3:] + dt * v[3:] - limits[:, 0]))
    to_torque = np.linalg.inv(s_a @ n_h.T @ s_a.T) @ s_a  # (20)
    torque, offset = to_torque @ (m @ ddq - n_h.T @ j_c.T @ f), to_torque @ (n_h.T @ h + j_h.T @ apparent @ drift_h)
    curve = [15, 30, 34.5], [40, 0, -32]  # past its top speed, a motor must brake
    at_most.append((torque, np.interp(s_a @ v, *curve) - offset))  # (16)
    at_most.append((-torque, np.interp(-s_a @ v, *curve) + offset))

    x = _least_squares(
        _stack([(np.sqrt(w) * a, np.sqrt(w) * np.array(b)) for w, a, b in costs]), _stack(equal), _stack(at_most)
    )
    return torque @ x + offset, ddq @ x, f @ x, epsilon @ x


def _stack(pairs):
    return tuple(np.concatenate(part) for part in zip(*pairs, strict=True))


def _least_squares(cost, equal, at_most):
    """Lawson and Hanson's reduction to NNLS finds the active set, which is then solved for exactly."""

    def on(matrix, target):
        basis, start = null_space(matrix), np.linalg.lstsq(matrix, target, rcond=None)[0]
        return basis, start + basis @ np.linalg.lstsq(cost[0] @ basis, cost[1] - cost[0] @ start, rcond=None)[0]

    basis, free = on(*equal)
    faces = at_most[0] @ basis @ np.linalg.inv(np.linalg.qr(cost[0] @ basis)[1])
    lengths = np.linalg.norm(faces, axis=1)
    excess = (at_most[0] @ free - at_most[1]) / lengths
    system = np.r_[-faces.T / lengths, [excess / max(excess.max(), 1)]]
    active = nnls(system, np.eye(len(system))[-1], maxiter=1000)[0] > 0
    x = on(np.r_[equal[0], at_most[0][active]], np.r_[equal[1], at_most[1][active]])[1]
    assert (at_most[0] @ x <= at_most[1] + 1e-7).all()
    return x
