"""Users' XML files, within limits."""

import contextlib
import re
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from mft_wbc._io._files import read_text
from mft_wbc.errors import InputError

MAX_XML_BYTES = 8 * 1024 * 1024
MAX_XML_ELEMENTS = 50_000
MAX_XML_DEPTH = 256


def read_xml(path: Path) -> Element:
    text = read_text(path, MAX_XML_BYTES)
    try:
        return parse_xml(text, path)
    except InputError:
        if "<mujoco" not in text and "<sdf" not in text:  # Gazebo has the same parser as MuJoCo
            raise
        with contextlib.suppress(InputError):
            return parse_xml(_as_mujoco_reads(text), path)
        raise


def _as_mujoco_reads(text: str) -> str:
    """MuJoCo allows dashes in comments, no space between attributes, & and < in values, and stray ends of the root."""

    def mended(match: re.Match[str]) -> str:
        if match[0].startswith("<!--"):
            return ""
        return re.sub(r"&(?!#?\w+;)", "&amp;", match[0]).replace("<", "&lt;") + " "

    text = re.sub(r"""<!--.*?(?:-->|\Z)|=\s*(?:"[^"]*(?:"|\Z)|'[^']*(?:'|\Z))""", mended, text, flags=re.DOTALL)
    end = re.search(r"</mujoco(include)?\s*>", text)
    return text[: end.end()] if end else text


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
