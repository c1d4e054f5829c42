from pathlib import Path

import pytest
from support.runs import cli

STANCES = Path(__file__).parents[2] / "examples" / "stances"


@pytest.mark.parametrize(
    ("name", "kind", "shape", "area", "regions"),
    [
        ("stretched_legs", "static", "polygon", 0.22 * 1.13, 1),
        ("stretched_legs", "pendular", "polygon", 0.22 * 0.5 / 2**0.5, 1),
        ("hand_on_wall", "full", "cones", None, 2),
        ("hand_on_ceiling", "full", "plane", None, 1),
    ],
)
def test_support_area(tmp_path, name, kind, shape, area, regions):
    result = cli("support-area", STANCES / f"{name}.yaml", "--kind", kind, "--json", "--out", tmp_path).json
    assert (result["shape"], result["area_m2"], len(result["regions"])) == (shape, pytest.approx(area), regions)
    assert bool(result["rays"]) == (area is None)
    assert Path(result["figure"]).exists()


@pytest.mark.parametrize(("contacts", "shape"), [("[]", "empty"), ("[{position: [0, 0, 0], friction: 0}]", "point")])
def test_degenerate_areas_are_drawn_like_any_other(tmp_path, contacts, shape):
    (tmp_path / "stance.yaml").write_text(f"mass: 1e0\ncom: [0, 0, 1]\ncontacts: {contacts}", encoding="utf-16")
    outcome = cli("support-area", tmp_path / "stance.yaml", "--json", "--out", tmp_path)
    assert (outcome.code, outcome.json["shape"], outcome.json["area_m2"]) == (0, shape, 0)
    assert cli("check", tmp_path / "stance.yaml", "--json").json["balanced"] == (shape == "point")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("mass: 1\ncom: [0, 0]\ncontacts: []", "com.2: Field required"),
        ("mass: 1\ncom: [0, 0, 1]\ncontacts: [{position: [0, 0, 0], fiction: 1}]", "did you mean 'friction'"),
        ("mass: -1\ncom: [0, 0, 1]\ncontacts: []", "mass: should be greater than 0"),
        ("just words", "expected a stance"),
    ],
)
def test_a_bad_stance_exits_2(tmp_path, text, cause):
    (tmp_path / "bad.yaml").write_text(text)
    outcome = cli("support-area", tmp_path / "bad.yaml", "--out", tmp_path)
    assert (outcome.code, "bad.yaml: " in outcome.err, cause in outcome.err) == (2, True, True)


def test_wrench_set_compares_the_methods(tmp_path):
    methods = cli("wrench-set", "--json", "--out", tmp_path).json["methods"]
    assert 0 < methods["exact"]["volume"] < methods["vallinas"]["volume"] < methods["orsolino"]["volume"]
    assert sorted(x for x, _ in methods["exact"]["support_area"]) == pytest.approx([-0.1, 0.1], abs=1e-3)
    together = cli("wrench-set", "--method", "exact", "--stagger", 0, "--json", "--out", tmp_path).json["methods"]
    assert (list(together), together["exact"]["volume"], len(together["exact"]["unactuated"])) == (["exact"], 0, 1)
    assert "cannot reach" in cli("wrench-set", "--height", 0.6, "--out", tmp_path).err
