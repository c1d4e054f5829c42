"""Users' text and YAML files, whichever way they were saved."""

import codecs
import contextlib
import io
import json
import re
import warnings
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.error import MarkedYAMLError

from mft_wbc.errors import InputError

MAX_TEXT_BYTES = 256 * 1024
MAX_YAML_VALUES = 100_000
MAX_YAML_DEPTH = 32

_SURROGATE_PAIR = r"(?i)(?<!\\)\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}"
"""How JSON writes a letter beyond U+FFFF. YAML would read it as two broken ones."""
_MARKS = (  # UTF-32's little-endian mark begins with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, max_bytes: int = MAX_TEXT_BYTES) -> str:
    """The file's text, with any byte-order mark removed and ``\\n`` line ends.

    Letters of a legacy code page become U+FFFD, which does no harm in a comment or a title.
    """
    try:
        with path.open("rb") as file:
            raw = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(raw) > max_bytes:
        raise InputError(f"{path}: larger than the limit of {max_bytes // 1024} KiB")
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if encoding is None and b"\0" in raw[:2]:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    if encoding is None and (declared := re.match(rb"\s*<\?xml[^>]*encoding=.([\w-]+)", raw)):
        with contextlib.suppress(LookupError, UnicodeError):
            name = declared[1].decode()  # the declaration was readable as ASCII, so any other encoding is wrong
            encoding = name if "<?xml".encode(name) == b"<?xml" and not name.lower().startswith("utf") else None
    text = raw.decode(encoding or "utf-8-sig", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ").rstrip("\x1a")


def read_yaml(path: Path, max_bytes: int = MAX_TEXT_BYTES) -> Any:
    """A YAML 1.2 or JSON document as plain values. A repeated key is refused."""
    text = read_text(path, max_bytes)
    if text.lstrip().startswith("{"):  # JSON may be indented with tabs, which YAML forbids
        text = re.sub(_SURROGATE_PAIR, lambda pair: json.loads(f'"{pair[0]}"'), text.replace("\t", " "))
    if text.count(",") > MAX_YAML_VALUES:  # parsing takes seconds at this size
        raise InputError(f"{path}: holds more than the limit of {MAX_YAML_VALUES} values")
    if re.search(rf"(\[\s*){{{MAX_YAML_DEPTH + 2}}}", text):
        raise InputError(f"{path}: nested deeper than the limit of {MAX_YAML_DEPTH}")
    try:
        with warnings.catch_warnings(action="ignore"):
            documents = [item for item in YAML(typ="safe", pure=True).load_all(text) if item is not None]
    except MarkedYAMLError as error:
        where = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        cause = str(error.problem).split(" with value")[0]
        hint = "; indent with spaces, not tabs" if "\\t" in cause else ""
        if "alias" in str(error):
            hint += "; put a pattern that starts with * in quotes"
        if re.search(r"(?m)(^|[\s,])//", text):
            hint += "; a comment starts with #, not //"
        raise InputError(f"{path}: {where}not valid YAML: {cause}{hint}") from None
    except RecursionError:
        raise InputError(f"{path}: nested deeper than the limit of {MAX_YAML_DEPTH}") from None
    except (YAMLError, ValueError, TypeError) as error:
        raise InputError(f"{path}: not valid YAML: {str(error).splitlines()[0]}") from None
    if len(documents) > 1:
        raise InputError(f"{path}: holds {len(documents)} YAML documents; expected one")
    _check_values(path, documents)
    return documents[0] if documents else None


def to_yaml(values: Any) -> str:
    yaml, text = YAML(typ="safe", pure=True), io.StringIO()
    yaml.default_flow_style = False
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.dump(values, text)
    return text.getvalue()


def _check_values(path: Path, document: Any) -> None:
    """Refuse a huge or endless tree, which aliases can make from a short file, and text that was not decoded."""
    pending, seen = [(document, 0)], 0
    while pending:
        value, depth = pending.pop()
        if depth > MAX_YAML_DEPTH:
            raise InputError(f"{path}: nested deeper than the limit of {MAX_YAML_DEPTH}")
        if isinstance(value, str) and re.search("[\ufffd\ud800-\udfff]", value):
            raise InputError(f"{path}: {value[:40]!r} is not UTF-8 or UTF-16 text; save the file as UTF-8")
        if isinstance(value, dict | list):
            seen += len(value)
            if seen > MAX_YAML_VALUES:
                raise InputError(f"{path}: holds more than the limit of {MAX_YAML_VALUES} values")
            pending += [(item, depth + 1) for item in (value.values() if isinstance(value, dict) else value)]
