import importlib
import re
import runpy
from pathlib import Path

import pytest

from mft_wbc.config import Config, load_config

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/**/*.md"))]
NUMBER = re.compile(r"-?\d+\.?\d*")


def numbers(text):
    return [float(number) for number in NUMBER.findall(text)]


def test_the_config_page_is_current():
    page = runpy.run_path(ROOT / "docs/tools/config_page.py")["page"]()
    assert (ROOT / "docs/config.md").read_text() == page, "run make docs"


def test_the_bipeds_commented_config_is_current_and_changes_nothing():
    text = runpy.run_path(ROOT / "docs/tools/config_page.py")["biped_config"]()
    assert (ROOT / "config/biped.yaml").read_text() == text, "run make docs"
    assert load_config(ROOT / "config/biped.yaml").model_dump() == Config().model_dump()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere_and_python_blocks_run(page, tmp_path, monkeypatch, capsys):
    text = page.read_text()
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists(), target
    monkeypatch.chdir(tmp_path)
    script = tmp_path / "page.py"  # a file, as a reader would make: a kernel is cached by its source file
    script.write_text("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)))
    runpy.run_path(str(script), run_name="__main__")
    if page.stem == "tutorial":
        shown, printed = "".join(re.findall(r"```text\n(.*?)```", text, re.DOTALL)), capsys.readouterr().out
        assert NUMBER.sub("", printed).split() == NUMBER.sub("", shown).split()
        assert numbers(printed) == pytest.approx(numbers(shown), rel=0.02, abs=0.02)


def test_the_reference_has_a_page_for_each_module_with_public_names():
    names = [path.parent.name for path in ROOT.glob("mft_wbc/*/__init__.py")]
    names += [path.stem for path in ROOT.glob("mft_wbc/[a-z]*.py")]
    public = {name for name in names if importlib.import_module(f"mft_wbc.{name}").__all__}
    assert {page.stem for page in ROOT.glob("docs/reference/*.md")} == public
    assert set(re.findall(r"\(reference/(\w+)\.md\)", (ROOT / "docs/library.md").read_text())) == public


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/configs/*.yaml")), ids=lambda path: path.name)
def test_example_configs_load(path):
    assert load_config(path).model_fields_set
