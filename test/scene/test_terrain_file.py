import pytest

from mft_wbc.errors import InputError
from mft_wbc.simulation import load_terrain

POINTS = [[-0.5, 0.0], [1.0, 0.0], [1.0, 0.03], [2.5, 0.03]]


@pytest.mark.parametrize(
    ("name", "text", "encoding"),
    [
        ("plain.csv", "-0.5,0\n1,0\n1,3e-2\n2.5,.03", "utf-8"),
        (
            "excel.csv",
            "sep=;\r\nPrüfstrecke;;\r\n;;\r\nNr;X [m];Height [mm]\r\n1;-0,5;0\r\n2;1;0\r\n3;1;30\r\n4;2,5;30\r\n;;\r\n",
            "cp1252",
        ),
        ("unicode.txt", "z\tx\r\n0\t\u22120.5\r\n0\t1\r\n0.03\t1\r\n0.03\t2.5\r\n", "utf-16"),
        ("quoted.csv", '"x","z"\n"-0,5","0"\n"1","0"\n"1","0,03"\n"2,5","0,03"\n', "utf-8-sig"),
        ("numpy.txt", "# a course\n# x z_cm\n-0.5  0\n 1.0  0\n\n 1.0  3\n 2.5  3\n", "utf-8"),
        ("pandas.csv", ",x,z,note\n0,-0.5,0,start\n1,1,0,\n2,1,0.03,board\n3,2.5,0.03,\n", "utf-8"),
        ("units.csv", "x,z\nm,mm\n-0.5,0\n1,0\n1,30\n2.5,30\n", "utf-8"),
        ("pairs.yaml", "points:\n  - [-0.5, 0]\n  - [1, 0]\n  - [1, 3e-2]\n  - [2.5, 0.03]\n", "utf-16"),
        ("columns.yml", "x: [-0.5, 1, 1, 2.5]\nz_mm: [0, 0, 30, 30]\n", "utf-8-sig"),
        (
            "records.json",
            '[{"z": 0, "x": -0.5}, {"x": 1, "z": 0}, {"x": 1, "z": 0.03}, {"x": 2.5, "z": 0.03}]',
            "utf-8",
        ),
    ],
)
def test_a_profile_reads_alike_however_it_was_saved(tmp_path, name, text, encoding):
    (tmp_path / name).write_bytes(text.encode(encoding))
    assert load_terrain(tmp_path / name).points.tolist() == POINTS


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.csv", "", "no rows of numbers"),
        ("a.csv", "x,z\n0,0\n1,high\n2,0", "line 3: 'high' is not a number"),
        ("a.csv", "x,z\n0,\n1,0\n2,0", "line 2: '' is not a number"),
        ("a.csv", "x,z\n#DIV/0!,0\n1,0", "line 2: '#DIV/0!' is not a number"),
        ("a.csv", "0,oops\n1,0\n2,0", "line 1: .* neither two numbers nor the names"),
        ("a.csv", "x,z\n0,0\n1,5,0,03", "line 3: has 4 values where 2 are expected"),
        ("a.csv", "0,1,2\n1,1,2", "name the columns"),
        ("a.csv", "x (ft),z (in)\n0,0", "unknown unit 'ft'"),
        ("a.csv", "x_mm;z_mm\n0;0\n1.500;30", "may be a decimal or in thousands"),
        ("a.csv", "x;z\n0,5;0\n1.5;0", "line 3: '1.5' is not a number with the decimal mark ','"),
        ("a.csv", "x,z\n1,0\n0,0", "must not decrease"),
        pytest.param("a.csv", "0,0\n" * 2001, "the limit is 2000", id="points"),
        pytest.param("a.csv", "0,0\n" * 100_000, "limit of 256 KiB", id="bytes"),
        ("a.yaml", "x: [0, 1]\nz: [0]", "differ in length"),
        ("a.yaml", "- [0, 0]\n- [1, 0, 03]", "point 2 should be an x and a z"),
        ("a.yaml", "- [0, .nan]", "point 1: 'nan' is not a number"),
    ],
)
def test_a_doubtful_profile_is_refused_with_its_place_and_cause(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        load_terrain(tmp_path / name)
