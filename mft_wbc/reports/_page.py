"""Self-contained HTML pages. Every value is escaped."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2

from mft_wbc._io import to_yaml
from mft_wbc.config import Config

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=jinja2.StrictUndefined
)


def write_page(
    path: Path,
    title: str,
    verdict: tuple[bool, str],
    facts: dict[str, str],
    figures: dict[str, str],
    config: Config,
    animation: dict[str, Any] | None = None,
    script: str = "animation.js",
    table: Sequence[dict[str, str]] = (),
    **shown: Any,
) -> None:
    """``verdict`` is whether all went well and a sentence; ``figures`` maps headings to image URLs.

    Each row of ``table`` maps the same headings to its cells. ``shown`` picks from the config, as for ``model_dump``.
    """
    text = to_yaml(config.model_dump(mode="json", **shown))
    parts = {"title": title, "verdict": verdict, "facts": facts, "table": table, "figures": figures, "config": text}
    page = _TEMPLATES.get_template("page.html").render(parts, animation=animation, script=script)
    path.write_text(page, encoding="utf-8", errors="replace")
