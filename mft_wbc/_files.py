"""Users' text files, whichever way they were saved, and folders for results."""

import codecs
import contextlib
import io
import itertools
import json
import os
import re
import tempfile
import time
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.error import MarkedYAMLError

from mft_wbc.errors import InputError

MAX_TEXT_BYTES = 256 * 1024
MAX_YAML_VALUES = 100_000
MAX_YAML_DEPTH = 32
MAX_XML_BYTES = 8 * 1024 * 1024
MAX_XML_ELEMENTS = 50_000
MAX_XML_DEPTH = 256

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
            name = declared[1].decode()  # one that cannot have been read this far is wrong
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
        hint += "; put a pattern that starts with * in quotes" * ("alias" in str(error))
        raise InputError(f"{path}: {where}not valid YAML: {cause}{hint}") from None
    except RecursionError:
        raise InputError(f"{path}: nested deeper than the limit of {MAX_YAML_DEPTH}") from None
    except (YAMLError, ValueError, TypeError) as error:
        raise InputError(f"{path}: not valid YAML: {str(error).splitlines()[0]}") from None
    if len(documents) > 1:
        raise InputError(f"{path}: holds {len(documents)} YAML documents; expected one")
    _check_values(path, documents)
    return documents[0] if documents else None


def read_xml(path: Path) -> Element:
    return parse_xml(read_text(path, MAX_XML_BYTES), path)


def parse_xml(text: str, source: object) -> Element:
    """Prefixes stay part of the names. Entities are refused: a few lines of them can stand for gigabytes."""
    builder, parser, depth, count = TreeBuilder(), expat.ParserCreate("utf-8"), 0, 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth, count
        depth, count = depth + 1, count + 1
        if depth > MAX_XML_DEPTH:
            raise InputError(f"{source}: nested deeper than the limit of {MAX_XML_DEPTH}")
        if count > MAX_XML_ELEMENTS:
            raise InputError(f"{source}: holds more than the limit of {MAX_XML_ELEMENTS} elements")
        if "\ufffd" in attributes.get("name", ""):
            raise InputError(f"{source}: line {parser.CurrentLineNumber}: a name is not UTF-8; save the file as UTF-8")
        builder.start(tag, attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag)

    def refuse(*_: object) -> None:
        raise InputError(
            f"{source}: line {parser.CurrentLineNumber}: XML entity and attribute declarations are refused"
        )

    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, builder.data
    parser.EntityDeclHandler = parser.AttlistDeclHandler = refuse
    try:
        parser.Parse(re.sub(r"\A(\s*)<\?xml\s[^>]*\?>", r"\1", text).encode(), True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        if depth and cause in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN):
            cause = "it ends inside an element, as if truncated"
        raise InputError(f"{source}: line {error.lineno}: not valid XML: {cause}") from None
    return builder.close()


def expand_path(text: str) -> Path:
    """With ``~`` and ``${VAR}`` replaced."""
    for name in re.findall(r"\$\{(\w+)\}", text):
        if not os.environ.get(name):
            raise InputError(f"{text}: the environment variable {name} is not set")
        text = text.replace(f"${{{name}}}", os.environ[name])
    if "\0" in text:
        raise InputError(f"{text!r} is not a path")
    with contextlib.suppress(RuntimeError):  # no such user
        return Path(text).expanduser()
    return Path(text)


def resolve_path(text: str, near: Path, packages: Mapping[str, str]) -> Path:
    """A path, ``file://`` or ``package://`` as the file ``near`` means it."""
    if text.startswith("package://"):
        package, _, rest = text.removeprefix("package://").partition("/")
        return (find_package(package, near, packages) if package else near.parent) / rest
    return near.parent / expand_path(text.removeprefix("file://"))


def find_package(name: str, near: Path, packages: Mapping[str, str]) -> Path:
    """Among ``packages``, then around the file ``near``, then where ROS has been sourced from."""
    if name in packages:
        return expand_path(packages[name]).absolute()
    for folder in near.absolute().parents:
        manifest = folder / "package.xml"
        if folder.name == name or (manifest.is_file() and read_xml(manifest).findtext("name", "").strip() == name):
            return folder
    places = [folder / name for folder in near.absolute().parents if (folder / name / "package.xml").is_file()]
    for variable, below in (("AMENT_PREFIX_PATH", "share"), ("ROS_PACKAGE_PATH", "")):
        places += [Path(prefix, below, name) for prefix in os.environ.get(variable, "").split(os.pathsep) if prefix]
    if found := next((place for place in places if place.is_dir()), None):
        return found
    raise InputError(f"package '{name}' was not found; give its folder under robot.packages")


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
        if isinstance(value, str) and re.search("[\ufffd\ud800-\udfff]", value):
            raise InputError(f"{path}: {value[:40]!r} is not UTF-8 or UTF-16 text; save the file as UTF-8")
        if isinstance(value, dict | list):
            seen += len(value)
            if seen > MAX_YAML_VALUES:
                raise InputError(f"{path}: holds more than the limit of {MAX_YAML_VALUES} values")
            pending += [(item, depth + 1) for item in (value.values() if isinstance(value, dict) else value)]
