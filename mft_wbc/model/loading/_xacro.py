"""Xacro, expanded in a process of its own: its macros are programs, and may never end."""

import json
import re
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from xml.etree.ElementTree import Element

from mft_wbc._io import MAX_XML_BYTES, parse_xml, read_text
from mft_wbc.errors import InputError

CPU_SECONDS = 5
MEMORY_BYTES = 1 << 30
_WALL_SECONDS = 60


def is_xacro(root: Element) -> bool:
    """Whether a document has one of xacro's tags, or declares xacro and has an expression."""
    if any(element.tag.startswith("xacro:") for element in root.iter()):
        return True
    values = (text for element in root.iter() for text in element.attrib.values())
    return "xmlns:xacro" in root.attrib and any("${" in text or "$(" in text for text in values)


def expand_xacro(
    path: Path, arguments: Mapping[str, object], packages: Mapping[str, str]
) -> tuple[Element, list[Path]]:
    """The plain document, and the files that it came from."""
    texts = {key: str(value).lower() if isinstance(value, bool) else str(value) for key, value in arguments.items()}
    job = {"path": str(path), "arguments": texts, "packages": packages, "cpu": CPU_SECONDS, "memory": MEMORY_BYTES}
    command = [sys.executable, "-B", "-P", str(Path(__file__).with_name("_xacro_process.py")), *sys.path]
    try:
        process = subprocess.run(command, input=json.dumps(job).encode(), capture_output=True, timeout=_WALL_SECONDS)
    except subprocess.TimeoutExpired:
        raise InputError(f"xacro did not finish within the limit of {_WALL_SECONDS} s") from None
    if process.returncode < 0:
        raise InputError(f"xacro did not finish within the limit of {CPU_SECONDS} s of processor time")
    if process.returncode:
        last = process.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise InputError(f"xacro: {last[:500]}")
    answer = json.loads(process.stdout)
    files = [path, *map(Path, answer["files"])]
    sources = "".join(read_text(file, MAX_XML_BYTES) for file in files if file.is_file()) if texts else ""
    for name in texts:
        if not re.search(rf"(arg\W+|arg\s+name\W+){re.escape(name)}(?![\w-])", sources):
            raise InputError(f"xacro_args: no file uses '{name}'")
    return parse_xml(answer["text"], "after xacro"), files
