"""A terrain from a file: a table as spreadsheets save it, or YAML."""

import csv
import re
from pathlib import Path
from typing import Any

from mft_wbc._io import read_text, read_yaml
from mft_wbc.errors import InputError, unknown_name
from mft_wbc.scene._terrain import MAX_POINTS, Terrain

_X_NAMES, _Z_NAMES = ("x", "distance", "position"), ("z", "height", "elevation", "h", "y")
_UNITS = {"": 1.0, "m": 1.0, "cm": 0.01, "mm": 0.001}
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_WITH_UNIT = re.compile(r"(?<![\w.])[\d.]{1,20} ?(mm|cm|m)\b")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]|N/A|#+\s*[,;\t])")  # but not a spreadsheet's #DIV/0!
_HEADING = re.compile(r"([a-z]+)[\s_(\[/]*(?:in )?([a-z]*)[)\]]?")

_Row = tuple[int, list[str]]
"""A line's number and its cells."""


def named_terrain(name: str, seed: int) -> Terrain:
    """``flat``, ``rough`` or a file."""
    if name in ("flat", "rough"):
        return Terrain.rough(seed) if name == "rough" else Terrain()
    if not Path(name).suffix and not Path(name).exists():
        raise unknown_name("terrain", name, ("flat", "rough", "a CSV or YAML file"))
    return load_terrain(name)


def load_terrain(path: str | Path) -> Terrain:
    """Read a height profile from a file.

    Args:
        path: YAML or JSON if it ends in ``.yaml``, ``.yml`` or ``.json``, and otherwise a table such as CSV. Lengths
            are in metres, unless a column's name gives ``cm`` or ``mm``.

    Returns:
        The terrain.

    Raises:
        InputError: The file cannot be read, a number is ambiguous, or the points are not a valid ``Terrain``.
    """
    path = Path(path)
    structured = path.suffix.lower() in (".yaml", ".yml", ".json")
    content = read_yaml(path) if structured else read_text(path)
    try:
        return Terrain(_from_values(content) if structured else _from_table(content))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _from_values(values: Any) -> list[list[float]]:
    """A list of pairs or of {x, z}, alone or under ``points``; or two lists under ``x`` and ``z``."""
    if isinstance(values, dict) and set(values) == {"points"}:
        values = values["points"]
    if isinstance(values, dict) and all(isinstance(column, list) for column in values.values()):
        if len({len(column) for column in values.values()}) > 1:
            raise InputError(f"the lists under {', '.join(map(str, values))} differ in length")
        values = [dict(zip(values, point, strict=True)) for point in zip(*values.values(), strict=True)]
    if not isinstance(values, list):
        raise InputError("expected a list of points such as [1.5, 0.03], alone or under 'points'")
    points = []
    for number, point in enumerate(values, start=1):
        columns = _columns([str(key) for key in point]) if isinstance(point, dict) else [(0, 1.0), (1, 1.0)]
        cells = list(point.values()) if isinstance(point, dict) else point
        if not columns or not isinstance(cells, list) or len(cells) != 2:
            raise InputError(f"point {number} should be an x and a z (got {str(point)[:60]})")
        points.append([_number(str(cells[index]), f"point {number}", ".") * unit for index, unit in columns])
    return points


def _from_table(text: str) -> list[list[float]]:
    rows = _split(text)
    first = next((k for k, (_, cells) in enumerate(rows) if _is_data(cells)), None)
    if first is None:
        for line, cells in rows:
            if found := _WITH_UNIT.search(" ".join(cells)):
                raise InputError(f"line {line}: '{found[0]}' has a unit; put units in the header, as in 'x (m),z (cm)'")
        raise InputError("holds no rows of numbers; expected two columns, x and z")
    named = [(k, columns) for k in range(first) if (columns := _columns(rows[k][1]))]
    if named:  # what lies between the header and the first whole row is data too, or else a row of units
        first, columns = named[-1][0] + 1, named[-1][1]
        units = [rows[first][1][index].strip("()[]").lower() for index, _ in columns if index < len(rows[first][1])]
        if len(units) == 2 and all(unit and unit in _UNITS for unit in units):
            first, columns = first + 1, [(index, _UNITS[unit]) for (index, _), unit in zip(columns, units, strict=True)]
    elif len(filled := [index for index, cell in enumerate(rows[first][1]) if cell]) == 2:
        if first:  # the line above may be a title, but not a broken row or an unknown header
            line, above = rows[first - 1]
            has_number = any(_NUMBER.fullmatch(cell) for cell in above)
            if has_number or len([cell for cell in above if cell]) == 2:
                raise InputError(f"line {line}: {above} is neither two numbers nor the names x and z")
        columns = [(index, 1.0) for index in filled]
    else:
        raise InputError(f"line {rows[first][0]}: has {len(filled)} values; name the columns x and z in a header")
    width = max(len(rows[first - 1][1]) if named else 0, columns[0][0] + 1, columns[1][0] + 1)
    rows = rows[first:]
    if len(rows) > MAX_POINTS:
        raise InputError(f"has {len(rows)} points; the limit is {MAX_POINTS}")
    for line, cells in rows:
        if len(cells) <= max(columns)[0] or any(cells[width:]):
            raise InputError(f"line {line}: has {len(cells)} values where {width} are expected")
    mark = _decimal_mark([(line, cells[index], unit) for line, cells in rows for index, unit in columns])
    return [[_number(cells[index], f"line {line}", mark) * unit for index, unit in columns] for line, cells in rows]


def _split(text: str) -> list[_Row]:
    """Split the lines into cells, with the separator that turns most of the last lines into numbers.

    Blank lines are dropped. So are comments, unless they name the columns, as NumPy's do.
    """
    lines = [(k, line.replace("\u2212", "-")) for k, line in enumerate(text.split("\n"), start=1) if line.strip()]
    data = [(k, line) for k, line in lines if not _COMMENT.match(line)]
    if not data:
        return []

    def cells(line: str, separator: str) -> list[str]:
        if separator == " ":
            return re.sub(r"\s+([(\[])", r"\1", line).split()
        try:
            return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
        except csv.Error as error:
            raise InputError(f"not a table: {error}") from None

    separator = max(";\t|, ", key=lambda mark: sum(_is_data(cells(line, mark)) for _, line in data[-50:]))
    headers = [
        (k, line.lstrip("# ")) for k, line in lines if k < data[0][0] and _columns(cells(line.lstrip("# "), separator))
    ]
    return [(k, row) for k, line in headers + data if any(row := cells(line, separator))]


def _is_data(cells: list[str]) -> bool:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in cells) >= 2


def _columns(names: list[str]) -> list[tuple[int, float]] | None:
    """Where x and z are, with the length of each one's unit, if the names give both."""
    parsed = {
        match[1]: (index, match[2])
        for index, name in enumerate(names)
        if (match := _HEADING.fullmatch(name.strip().lower()))
    }
    found = [next((parsed[name] for name in choices if name in parsed), None) for choices in (_X_NAMES, _Z_NAMES)]
    if found[0] is None or found[1] is None:
        return None
    for _, unit in (found[0], found[1]):
        if unit not in _UNITS:
            raise InputError(f"unknown unit '{unit}'; use m, cm or mm")
    return [(index, _UNITS[unit]) for index, unit in (found[0], found[1])]


def _decimal_mark(cells: list[tuple[int, str, float]]) -> str:
    """1,500 may be one and a half or fifteen hundred. It is taken for a decimal only if something says so."""
    marked = [(line, cell, unit) for line, cell, unit in cells if "," in cell or "." in cell]
    plain = [cell for _, cell, _ in marked if not _GROUPED.fullmatch(cell)]
    if marked and not plain and (marked[0][2] < 1 or "," in marked[0][1]):
        raise InputError(
            f"line {marked[0][0]}: '{marked[0][1]}' may be a decimal or in thousands; write it without grouping"
        )
    return "," if plain and "," in plain[0] else "."


def _number(cell: str, place: str, mark: str) -> float:
    if not _NUMBER.fullmatch(cell) or ("." if mark == "," else ",") in cell:
        raise InputError(f"{place}: '{cell[:40]}' is not a number with the decimal mark '{mark}'")
    return float(cell.replace(",", "."))
