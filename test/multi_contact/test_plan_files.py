import json
from pathlib import Path

import pytest
from support.runs import cli

from mft_wbc._io._files import read_yaml
from mft_wbc.multi_contact import load_plan

EXAMPLES = Path(__file__).parents[2] / "examples"
BANK = EXAMPLES / "plans" / "bank.yaml"
VALUES = read_yaml(BANK) | {"config": str(EXAMPLES / "robots" / "sprig.yaml")}
FIRST = VALUES["stances"][0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("text", [BANK.read_text(), json.dumps(VALUES, indent="\t")], ids=["yaml", "json"])
def test_a_plan_reads_alike_however_it_was_saved(tmp_path, text, encoding):
    (tmp_path / "plan").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    plan = load_plan(tmp_path / "plan")
    assert plan.model_dump(exclude={"config"}) == load_plan(BANK).model_dump(exclude={"config"})
    assert plan.stances[3].contacts["right_foot"].rpy == (-0.5, 0, 0)


def test_check_reads_the_authors_plan_and_finds_the_point_that_friction_cannot_hold(data):
    result = cli("check", data / "stances/long_stride/long-stride.json", "--json").json
    assert (result["kind"], result["stances"], result["duration_s"], result["unbalanced"]) == ("plan", 22, 53.5, [15])
    assert (result["limbs"], result["contact_size_m"]) == (["left_foot", "right_foot", "left_hand"], [0.22, 0.14])


def test_check_warns_of_what_multi_contact_would_refuse(tmp_path):
    stances = [FIRST | {"free": {"left_hnd": "far"}}, FIRST | {"zmp": [1, 0, 1]}]
    (tmp_path / "plan.json").write_text(json.dumps(VALUES | {"stances": stances}))
    outcome = cli("check", tmp_path / "plan.json")
    assert outcome.code == 0 and "has no left_hnd" in outcome.err and "stances [1] cannot be held" in outcome.err
    assert cli("check", BANK).err == ""


def test_zmp_height_replaces_each_stances_plane(tmp_path):
    (tmp_path / "plan.json").write_text(json.dumps(VALUES | {"zmp_height": 2.0}))
    assert "stance 3 2 s to (0.16, 0.06, 2.0) on right_foot, left_hand; left_foot to" in " ".join(
        cli("check", tmp_path / "plan.json").out.split()
    )


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"format": 2}, "format: should be less than or equal to 1"),
        ({"fiction": 1}, "did you mean 'friction'"),
        ({"friction": "high"}, "friction: should be a valid number"),
        ({"stances": []}, "stances: Tuple should have at least 1 item"),
        ({"stances": [3]}, "stances.0: should be a section"),
        ({"stances": [FIRST | {"contacts": {}}]}, "stances.0.contacts: Dictionary should have at least 1 item"),
        ({"stances": [FIRST | {"contacts": {"left_foot": "neer"}}]}, "unknown contact 'neer'; did you mean 'near'"),
        ({"contacts": {"near": {"pos": [0, 0]}}}, "contacts.near.pos.2: Field required"),
        ({"stances": [FIRST | {"free": {"left_foot": "far"}}]}, "'left_foot' is both in contact and free"),
        ({"stances": [FIRST, FIRST | {"contacts": {"left_foot": "far"}}]}, "stances.1.contacts.left_foot: the stance"),
        ({"stances": [FIRST | {"step_duration": 0}]}, "step_duration: should be greater than 0"),
        ({"zmp_height": 0.54}, "at least 0.01 m above or below com_height"),
        ({"stances": [0] * 501}, "the limit of 500"),
        ({"stances": [FIRST | {"free": dict.fromkeys("abcdefg", "far")}]}, "9 limbs; the limit is 8"),
        ({"stances": [FIRST | {"step_duration": 1001}]}, "100100 samples of 0.01 s; the limit is 100000"),
        ({"stances": [FIRST | {"comment": "x" * 300_000}]}, "the limit of 256 KiB"),
        ({"stances": [FIRST, FIRST | {"zmp": [1, 0, 1]}]}, "stances.1: no plane height serves"),
        ({"stances": [FIRST | {"free": {"tail": "far"}}]}, "'sprig' has no tail; its limbs are left_foot, right"),
        ({"stances": [FIRST | {"free": {"\ud83d": "far"}}]}, "cannot be printed"),
        ({"config": None}, "needs a config whose robot has a free base, and left_foot, right_foot, left_hand under"),
        ({"config": "gone.yaml"}, "gone.yaml: No such file"),
    ],
)
def test_a_bad_plan_gets_one_message_and_no_folder(tmp_path, changes, cause):
    (path := tmp_path / "plan.json").write_text(json.dumps(VALUES | changes))
    outcome = cli("multi-contact", path, "--out", tmp_path)
    assert (outcome.code, outcome.out, list(tmp_path.iterdir())) == (2, "", [path])
    assert outcome.err.strip().startswith(f"error: {path}: ") and "\n" not in outcome.err.strip()
    assert cause in outcome.err


@pytest.mark.parametrize(
    ("section", "cause"),
    [
        ("{effectors: {left_hand: {link: left_hnd}}}", "effectors.left_hand: unknown link 'left_hnd'; did you mean"),
        ("{com_margin: 0.5}", "stances.0: no plane height serves: no point is multi_contact.com_margin (0.5 m) inside"),
    ],
)
def test_a_config_overrides_the_plans_own(tmp_path, section, cause):
    (tmp_path / "config.yaml").write_text(f"multi_contact: {section}")
    outcome = cli("multi-contact", BANK, "--config", tmp_path / "config.yaml", "--out", tmp_path)
    assert outcome.code == 2 and cause in outcome.err
