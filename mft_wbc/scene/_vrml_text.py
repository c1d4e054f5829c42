"""The text of a Webots world, split only as far as is needed to change a few of its nodes and fields."""

import re
from dataclasses import dataclass, field

from mft_wbc.errors import InputError

TOKEN = re.compile(r'#.*|"(?:[^"\\]|\\.)*+"|["{}\[\]]|[^\s,{}\[\]"#]+')
"""A comment, a string, a stray quote, a bracket or a word."""
_VALUE = re.compile(r'["\[{]|[-+.]?\d|[-+]\.\d|(TRUE|FALSE|NULL)$')


@dataclass
class VrmlNode:
    """A node at the top of a world.

    Attributes:
        start, body, end: Where in the text it begins, where its fields begin, and where it has ended.
        fields: Where the value is, for each field that holds numbers, a string or a flag.
    """

    kind: str
    start: int
    body: int
    end: int = 0
    fields: dict[str, slice] = field(default_factory=dict)


def top_nodes(text: str) -> list[VrmlNode]:
    nodes: list[VrmlNode] = []
    opened: list[re.Match[str]] = []
    words: list[re.Match[str]] = []  # the last three at the top: "DEF", a name, and a kind
    key = ""
    for token in TOKEN.finditer(text):
        word = token[0]
        if word[0] == "#":
            continue
        if word == '"':
            raise _broken(text, token, "a string is never closed")
        if word in ("{", "["):
            if not opened:
                nodes.append(_new_node(text, token, words))
            opened.append(token)
            key = ""
        elif word in ("}", "]"):
            if not opened or opened.pop()[0] + word not in ("{}", "[]"):
                raise _broken(text, token, f"'{word}' closes nothing")
            nodes[-1].end, words = token.end(), []
        elif not opened:
            words = [*words[-2:], token]
        elif len(opened) == 1 and not _VALUE.match(word):
            key = word
        elif len(opened) == 1 and key:
            fields = nodes[-1].fields
            fields[key] = slice(fields[key].start if key in fields else token.start(), token.end())
    if opened:
        raise _broken(text, opened[-1], f"'{opened[-1][0]}' is never closed, as if the file were truncated")
    return nodes


def _new_node(text: str, bracket: re.Match[str], words: list[re.Match[str]]) -> VrmlNode:
    if not words or bracket[0] != "{":
        raise _broken(text, bracket, f"expected a node before '{bracket[0]}'")
    first = words[0] if len(words) == 3 and words[0][0] == "DEF" else words[-1]
    return VrmlNode(words[-1][0], first.start(), bracket.end())


def _broken(text: str, token: re.Match[str], cause: str) -> InputError:
    line = text.count("\n", 0, token.start()) + 1
    return InputError(f"line {line}: not a valid Webots world: {cause}")
