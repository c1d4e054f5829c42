"""Users' text files, whichever way they were saved, and folders for results."""

import codecs
import contextlib
import io
import itertools
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.error import MarkedYAMLError

from mft_wbc.errors import InputError

MAX_TEXT_BYTES = 256 * 1024
MAX_YAML_VALUES = 100_000
MAX_YAML_DEPTH = 32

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
    text = raw.decode(encoding or "utf-8-sig", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ").rstrip("\x1a")


def read_yaml(path: Path, max_bytes: int = MAX_TEXT_BYTES) -> Any:
    """A YAML 1.2 or JSON document as plain values. A repeated key is refused."""
    text = read_text(path, max_bytes)
    if text.lstrip().startswith("{"):  # JSON may be indented with tabs, which YAML forbids
        text = text.replace("\t", " ")
    try:
        with warnings.catch_warnings(action="ignore"):
            documents = [item for item in YAML(typ="safe", pure=True).load_all(text) if item is not None]
    except MarkedYAMLError as error:
        where = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        cause = str(error.problem).split(" with value")[0]
        hint = "; indent with spaces, not tabs" if "\\t" in cause else ""
        raise InputError(f"{path}: {where}not valid YAML: {cause}{hint}") from None
    except RecursionError:
        raise InputError(f"{path}: nested deeper than the limit of {MAX_YAML_DEPTH}") from None
    except (YAMLError, ValueError, TypeError) as error:
        raise InputError(f"{path}: not valid YAML: {str(error).splitlines()[0]}") from None
    if len(documents) > 1:
        raise InputError(f"{path}: holds {len(documents)} YAML documents; expected one")
    _check_values(path, documents)
    return documents[0] if documents else None


def new_run_folder(parent: Path, command: str) -> Path:
    """A folder that did not exist, so that no earlier run is ever overwritten."""
    if parent.exists() and not parent.is_dir():
        raise InputError(f"{parent} is a file, not a folder")
    parent.mkdir(parents=True, exist_ok=True)
    name = f"{command}-{time.strftime('%Y%m%d-%H%M%S')}"
    for count in itertools.count(1):
        folder = parent.absolute() / (name if count == 1 else f"{name}-{count}")
        with contextlib.suppress(FileExistsError):
            folder.mkdir()
            break
    return folder


def write_whole(path: Path, content: bytes) -> None:
    """Into a cache: whole or not at all, for runs in parallel, and not at all where it cannot be written."""
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as file:
            file.write(content)
        Path(file.name).replace(path)


def to_yaml(values: Any) -> str:
    yaml, text = YAML(typ="safe", pure=True), io.StringIO()
    yaml.default_flow_style = False
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.dump(values, text)
    return text.getvalue()


def _check_values(path: Path, document: Any) -> None:
    """Aliases let a short file stand for a huge or endless tree, and a guessed letter would be a wrong one."""
    pending, seen = [(document, 0)], 0
    while pending:
        value, depth = pending.pop()
        if depth > MAX_YAML_DEPTH:
            raise InputError(f"{path}: nested deeper than the limit of {MAX_YAML_DEPTH}")
        if isinstance(value, str) and "\ufffd" in value:
            raise InputError(f"{path}: '{value[:40]}' is not UTF-8 or UTF-16 text; save the file as UTF-8")
        if isinstance(value, dict | list):
            seen += len(value)
            if seen > MAX_YAML_VALUES:
                raise InputError(f"{path}: holds more than the limit of {MAX_YAML_VALUES} values")
            pending += [(item, depth + 1) for item in (value.values() if isinstance(value, dict) else value)]
