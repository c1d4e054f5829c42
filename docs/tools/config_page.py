"""Writes docs/config.md and config/biped.yaml from the settings' own docstrings."""

import json
import textwrap
from collections.abc import Iterable, Iterator
from pathlib import Path

from pydantic import BaseModel

from mft_wbc._io._files import MAX_TEXT_BYTES, MAX_YAML_DEPTH, MAX_YAML_VALUES
from mft_wbc.config import Config
from mft_wbc.model.loading._keys import Anchors, Foot, JointChanges, MotorChanges, Ratios

ENTRIES = {
    "loops.NAME": Anchors,
    "couplings.NAME": Ratios,
    "joints.PATTERN": JointChanges,
    "motors.PATTERN": MotorChanges,
    "feet.NAME": Foot,
}

INTRODUCTION = f"""\
# Config

<!-- Written by docs/tools/config_page.py: edit the settings' docstrings and run `make docs`. -->

`--config FILE` takes YAML or JSON that overrides only the keys that it names. Units are SI.
`mft-wbc check FILE` says what was understood.

```yaml
robot:
  five_bar: {{thigh_length: 0.20, calf_length: 0.32}}
mft: {{min_lti: 0.65}}
```

A file may be UTF-8, UTF-16 or UTF-32 with any line ends, and `1e3` is a number. An unknown or repeated key is
refused. Write decimal points: in a list, `[0,6]` is two numbers.
The limits are {MAX_TEXT_BYTES // 1024} KiB, {MAX_YAML_VALUES:,} values and
{MAX_YAML_DEPTH} levels. The optional key `format` is this format's version, {Config().format}.
"""

BIPED_INTRODUCTION = """\
# The reference biped, with every key that bears on it at its default. Copy this file, and put in your own values.
# Keys that you delete keep their defaults. Units are SI. `mft-wbc check FILE` says what was understood.
# A key marked † follows the robot's model, so it is commented out. Remove its # to fix its value.
# Written by docs/tools/config_page.py.
"""


def sections(record: BaseModel, name: str) -> Iterator[str]:
    rows, children = [], []
    for key, field in type(record).model_fields.items():
        value = getattr(record, key)
        if isinstance(value, BaseModel):
            children += sections(value, f"{name}.{key}".lstrip("."))
        else:
            assert field.description, f"{name}.{key} has no docstring"
            rows.append(f"| `{key}` | `{json.dumps(value)}` | {' '.join(field.description.split())} |\n")
    if name and rows:
        summary = " ".join(type(record).__doc__.split())
        yield f"\n## `{name}`\n\n{summary}\n\n| Key | Default | Meaning |\n|---|---|---|\n" + "".join(rows)
    yield from children
    for key, entry in ENTRIES.items() if name == "robot" else ():
        yield f"\n## `robot.{key}`\n\n{' '.join(entry.__doc__.split())}\n\n| Key | Meaning |\n|---|---|\n"
        yield from (
            f"| `{key}` | {' '.join(field.description.split())} |\n" for key, field in entry.model_fields.items()
        )


def page() -> str:
    return INTRODUCTION + "".join(sections(Config(), ""))


def commented(record: BaseModel, keys: Iterable[str], indent: str = "") -> Iterator[str]:
    for key in keys:
        value = getattr(record, key)
        is_section = isinstance(value, BaseModel)
        text = type(value).__doc__ if is_section else type(record).model_fields[key].description
        comment = " ".join(text.split()) if key != "robot" else "The robot."
        yield from [""] * (not indent)
        yield from textwrap.wrap(comment, 118, initial_indent=f"{indent}# ", subsequent_indent=f"{indent}# ")
        if is_section:
            yield f"{indent}{key}:"
            yield from commented(value, ["five_bar"] if key == "robot" else type(value).model_fields, f"{indent}  ")
        else:
            follows_the_model = comment.startswith("†")
            yield f"{indent}{'# ' if follows_the_model else ''}{key}: {json.dumps(value)}"


def biped_config() -> str:
    keys = [key for key in Config.model_fields if key != "multi_contact"]
    return BIPED_INTRODUCTION + "\n".join(commented(Config(), keys)) + "\n"


if __name__ == "__main__":
    (Path(__file__).parents[2] / "config" / "biped.yaml").write_text(biped_config(), encoding="utf-8")
    (Path(__file__).parents[1] / "config.md").write_text(page(), encoding="utf-8")
