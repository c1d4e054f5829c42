import codecs

import pytest

from mft_wbc.config import Config, load_config
from mft_wbc.errors import InputError

TEXT = "# süß\nmft:\n  weight: 2e3\n  min_lti: .65\nrobot:\n  five_bar: {thigh_length: 0.2}\nplanner:\n"
JSON = '{\n\t"mft": {"weight": 2e3, "min_lti": 0.65},\n\t"robot": {"five_bar": {"thigh_length": 0.2}}\n}'


@pytest.mark.parametrize(
    "raw",
    [
        TEXT.encode(),
        TEXT.encode("utf-8-sig"),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        TEXT.encode("utf-16-le"),
        TEXT.encode("utf-32"),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace("2e3", '"2000"').replace("  weight", "\xa0\xa0weight").encode(),
        f"---\n{TEXT}---\n".encode(),
        JSON.encode(),
    ],
)
def test_files_read_alike_however_they_were_saved(tmp_path, raw):
    (tmp_path / "config.yaml").write_bytes(raw)
    expected = Config().override(
        {"mft": {"weight": 2000, "min_lti": 0.65}, "robot": {"five_bar": {"thigh_length": 0.2}}}
    )
    assert load_config(tmp_path / "config.yaml").model_dump() == expected.model_dump()


BOMB = "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1]\n" + "".join(
    f"a{k + 1}: &a{k + 1} [{', '.join([f'*a{k}'] * 8)}]\n" for k in range(12)
)


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        (b"mft: {min_lti: 0.7}\nmft: {faces: 5}", 'line 2: .*duplicate key "mft"'),
        (b"mft:\n\tfaces: 5", "line 2: .*not tabs"),
        (b"mft:\n  min_lti: 0,7", "mft.min_lti: should be a valid number.*'0,7'"),
        (b"mft: {weight: true}", "mft.weight: expected a number"),
        (b"mft: 3", "mft: should be a section"),
        (b"- 1", "expected sections"),
        (b"format: 2", "format: should be less than or equal to 1"),
        (b"a: 1\n---\nb: 2", "2 YAML documents"),
        (b"mft: !!python/object/apply:os.getcwd []", "not valid YAML"),
        (b"controller: {solver: caf\xe9}", "is not UTF-8"),
        pytest.param(b"#" * 300_000, "limit of 256 KiB", id="large"),
        pytest.param(b"[" * 5000, "nested deeper", id="deep"),
        pytest.param(BOMB.encode(), "limit of 100000 values", id="aliases"),
        (b"mft: &a {self: *a}", "nested deeper"),
    ],
)
def test_a_bad_file_is_refused_with_its_name_and_cause(tmp_path, raw, cause):
    (tmp_path / "bad.yaml").write_bytes(raw)
    with pytest.raises(InputError, match=f"bad.yaml: .*{cause}"):
        load_config(tmp_path / "bad.yaml")


def test_an_override_keeps_the_other_keys():
    config = Config().override({"mft": {"min_lti": 0.6}}).override({"mft": {"enabled": False}})
    assert (config.mft.min_lti, config.mft.enabled, config.mft.faces) == (0.6, False, 6)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("robot.urdf", "<robot/>", "a robot's file, not a config"),
        ("c.json", '{\n// softer\n"mft": {"weight": 10}}', "a comment starts with #"),
        ("c.yaml", "robot: {joints: {*: {damping: 1}}}", "in quotes"),
        ("c.json", '{"robot": {"file": "\\ud83d"}}', "is not UTF-8"),
        ("c.json", '{"controller": {"solver": "\\ud83d\\ude00"}}', "unknown solver '\U0001f600'"),
    ],
)
def test_a_common_slip_is_named(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=cause):
        load_config(tmp_path / name)
