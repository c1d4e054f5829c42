"""An MkDocs hook. A link that leaves docs/ works on GitHub; in the site it leads to a page that shows those files."""

import os
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
UPWARD_LINK = re.compile(r"(?<=\]\()\.\./[^)#]+")


def outside_target(page: File, link: str) -> Path | None:
    """The file or folder that a link leads to, if it is outside docs/. MkDocs reports one that does not exist."""
    target = ((DOCS / page.src_uri).parent / link).resolve()
    return target if target.exists() and not target.is_relative_to(DOCS) else None


def listing_uri(target: Path) -> str:
    return f"repository/{target.relative_to(ROOT).as_posix()}.md"


def listing(target: Path) -> str:
    text = "---\nhide: [navigation, toc]\n---\n"  # leaves the whole width to the code
    text += f"# `{target.relative_to(ROOT).as_posix()}`\n"
    for path in sorted(target.glob("*.*")) if target.is_dir() else [target]:
        if target.is_dir():
            text += f"\n## `{path.name}`\n"
        text += f"\n````{path.suffix.lstrip('.')}\n{path.read_text(encoding='utf-8')}````\n"
    return text


def on_files(files: Files, config: MkDocsConfig) -> None:
    links = [(page, link) for page in files.documentation_pages() for link in UPWARD_LINK.findall(page.content_string)]
    for target in sorted({target for page, link in links if (target := outside_target(page, link))}):
        uri, content = listing_uri(target), listing(target)
        files.append(File.generated(config, uri, content=content, inclusion=InclusionLevel.NOT_IN_NAV))


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    def redirect(link: re.Match[str]) -> str:
        target = outside_target(page.file, link[0])
        if target is None:
            return link[0]
        return Path(os.path.relpath(listing_uri(target), Path(page.file.src_uri).parent)).as_posix()

    return UPWARD_LINK.sub(redirect, markdown)
