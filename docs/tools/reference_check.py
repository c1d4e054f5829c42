"""An MkDocs hook. It warns, and so fails the build, if the reference lacks a name of a module's ``__all__``."""

import importlib
import logging
from pathlib import PurePosixPath

from mkdocs.structure.pages import Page

LOG = logging.getLogger("mkdocs.hooks.reference_check")


def on_page_content(html: str, page: Page, **_: object) -> None:
    path = PurePosixPath(page.file.src_uri)
    if path.parent.name == "reference":
        module = f"mft_wbc.{path.stem}"
        for name in importlib.import_module(module).__all__:
            if f'id="{module}.{name}"' not in html:
                LOG.warning("%s.%s is not in the reference: give it a docstring", module, name)
