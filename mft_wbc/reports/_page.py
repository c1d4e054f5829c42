"""Self-contained HTML pages. Every value is escaped."""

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
    **shown: Any,
) -> None:
    """``verdict`` is whether all went well and a sentence; ``figures`` maps headings to image URLs.

    ``shown`` picks from the config, as for ``model_dump``.
    """
    text = to_yaml(config.model_dump(mode="json", **shown))
    page = _TEMPLATES.get_template("page.html").render(
        title=title, verdict=verdict, facts=facts, figures=figures, config=text, animation=animation, script=script
    )
    path.write_text(page, encoding="utf-8", errors="replace")
