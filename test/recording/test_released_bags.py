from pathlib import Path

from support.runs import cli


def test_a_bag_of_the_first_release_replays_to_its_torques(tmp_path):
    result = cli("replay", Path(__file__).with_name("released") / "format1.mcap.zstd", "--json", "--out", tmp_path).json
    assert (result["ticks"], result["fault"]) == (250, None)
    assert result["max_torque_difference_n_m"] < 1e-5
