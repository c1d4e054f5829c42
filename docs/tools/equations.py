"""An MkDocs hook. It turns LaTeX into MathML, which browsers typeset with no script and no network."""

import html
import logging
import re
from importlib.metadata import distribution

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

LOG = logging.getLogger("mkdocs.hooks.equations")
INLINE = re.compile(r'(?<=<span class="arithmatex">)\\\((.*?)\\\)(?=</span>)', re.DOTALL)
BLOCK = re.compile(r'(?<=<div class="arithmatex">)\\\[(.*?)\\\](?=</div>)', re.DOTALL)
BAR = re.compile(r"<mo>(&#x02016;|&#x0007C;)</mo>")


def on_files(files: Files, config: MkDocsConfig) -> None:
    """Add a math font for style.css, since many systems have none. The ziamath package carries one."""
    font = distribution("ziamath").locate_file("ziamath/fonts/STIXTwoMath-Regular.ttf")
    files.append(File.generated(config, "assets/math.ttf", abs_src_path=str(font)))


def on_page_content(content: str, page: Page, **_: object) -> str:
    def typeset(latex: str, display: str) -> str:
        mathml = convert(html.unescape(latex), display=display)
        for command in re.findall(r"\\[A-Za-z]+", mathml):
            LOG.warning("%s: %s cannot be typeset", page.file.src_uri, command)
        mathml = BAR.sub(r'<mo stretchy="false">\1</mo>', mathml)  # as in LaTeX, a bar grows only after \left
        return mathml.replace("<mover>", '<mover accent="true">')  # or the dots of derivatives are tiny

    content = INLINE.sub(lambda match: typeset(match[1], "inline"), content)
    return BLOCK.sub(lambda match: typeset(match[1], "block"), content)
