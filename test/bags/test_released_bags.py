import json
from pathlib import Path

from support.runs import cli

from mft_wbc import __version__
from mft_wbc.bags import _bag_writer
from mft_wbc.config import Config


def replay(path, tmp_path):
    return cli("replay", path, "--json", "--out", tmp_path)


def test_a_bag_of_the_first_release_replays_to_its_end_and_names_its_version(tmp_path):
    outcome = replay(Path(__file__).with_name("released") / "format1.mcap.zstd", tmp_path)
    result, warning = outcome.json, f"recorded by version 0.1.0 of mft_wbc, and this is {__version__}"
    assert (result["ticks"], result["fault"], result["recorded_version"]) == (250, None, "0.1.0")
    assert warning in outcome.err
    assert warning in Path(result["report"]).read_text()


def test_a_lone_storage_file_names_its_version(tmp_path):
    bag = Path(cli("walk", "--duration", 0.05, "--json", "--out", tmp_path).json["bag"])
    result = replay((bag / "bag.mcap").rename(tmp_path / "lone.mcap"), tmp_path).json
    assert (result["recorded_version"], result["warnings"]) == (__version__, [])


def test_a_later_versions_config_is_refused_with_that_version(tmp_path, biped, monkeypatch):
    monkeypatch.setattr(_bag_writer, "__version__", "99.0.0")
    monkeypatch.setattr(Config, "model_dump_json", lambda _: json.dumps({"wings": {}}))
    with _bag_writer.BagWriter(tmp_path / "bag", biped, Config()):
        pass
    outcome = replay(tmp_path / "bag", tmp_path)
    assert (outcome.code, "'wings'" in outcome.err, "version 99.0.0" in outcome.err) == (2, True, True)
