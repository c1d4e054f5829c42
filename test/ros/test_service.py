from pathlib import Path

import numpy as np
import pytest

from mft_wbc import msg, srv
from mft_wbc.feasibility import load_stance, support_area
from mft_wbc.ros._conversions import to_point


def test_any_stance_and_kind_is_served_and_bad_requests_are_refused(bench):
    bench.launch("robot", ("support_area",))
    for path in (Path(__file__).parents[2] / "examples" / "stances").iterdir():
        stance = load_stance(path)
        contacts = [
            msg.StanceContact(position=to_point(c.position), rpy=c.rpy, half_size=c.half_size, friction=c.friction)
            for c in stance.contacts
        ]
        request = {"mass": stance.mass, "com": to_point(stance.com), "contacts": contacts, "plane_height": 0.1}
        for kind in ("full", "pendular", "static"):
            response, area = (
                bench.call(srv.SupportArea, "support_area", kind=kind, **request),
                support_area(stance, kind, 0.1),
            )
            assert (response.shape, response.area, len(response.regions)) == (
                area.shape,
                pytest.approx(area.area),
                len(area.regions),
            )
            assert [[p.x, p.y] for p in response.regions[0].vertices] == area.regions[0].vertices.tolist()
    for changes, cause in (
        ({"contacts": contacts * 500}, "more than the limit of 256"),
        ({"sides": 10**6}, "sides"),
        ({"mass": np.nan}, "mass: should be a finite number"),
        ({"kind": "hull"}, "Valid: full, pendular, static"),
        ({"torque_limits": True}, "Valid: left, right"),
        ({"contacts": [msg.StanceContact(force_limits=[1.0] * 4000)]}, "force_limits"),
    ):
        response = bench.call(srv.SupportArea, "support_area", **request | changes)
        assert (response.success, cause in response.message) == (False, True), response.message
    assert bench.call(srv.SupportArea, "support_area", **request).success
