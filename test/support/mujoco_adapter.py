"""MuJoCo at the far end of the link, so that what comes through it can be compared with MuJoCo's own truth."""

import sys

import mujoco
import numpy as np

from mft_wbc.simulation.external.adapters.link import Link

if __name__ == "__main__":
    model = mujoco.MjModel.from_xml_path(sys.argv[1])
    data, link, twist = mujoco.MjData(model), Link(), np.zeros(6)
    mujoco.mj_resetDataKeyframe(model, data, model.key("home").id)
    while True:
        mujoco.mj_forward(model, data)
        state = []
        for body in map(data.body, link.links):
            mujoco.mj_objectVelocity(model, data, mujoco.mjtObj.mjOBJ_XBODY, body.id, twist, 0)
            state += [*body.xpos, *body.xmat, *twist[3:], *twist[:3], 0.0]
        data.body(link.links[0]).xfrc_applied[:3], data.ctrl[:] = link.exchange(data.time, state)
        mujoco.mj_step(model, data, 2)
