"""Users' files: text, YAML, XML, paths and validated settings."""

from mft_wbc._io._files import read_text, read_yaml, to_yaml
from mft_wbc._io._paths import expand_path, find_package, new_run_folder, resolve_path, write_whole
from mft_wbc._io._settings import LARGEST, Count, NonNegative, Number, Positive, Record, Vector3
from mft_wbc._io._xml import MAX_XML_BYTES, MAX_XML_DEPTH, MAX_XML_ELEMENTS, parse_xml, read_xml

__all__: list[str] = []
__internal__ = [
    "Count",
    "LARGEST",
    "MAX_XML_BYTES",
    "MAX_XML_DEPTH",
    "MAX_XML_ELEMENTS",
    "NonNegative",
    "Number",
    "Positive",
    "Record",
    "Vector3",
    "expand_path",
    "find_package",
    "new_run_folder",
    "parse_xml",
    "read_text",
    "read_xml",
    "read_yaml",
    "resolve_path",
    "to_yaml",
    "write_whole",
]
