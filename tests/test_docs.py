import re

import pytest

from scripts.markdown import DOCS
from scripts.reference import PAGES
from stress_assets.cli import main

MANUAL = [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))]


@pytest.mark.parametrize("name", PAGES)
def test_a_generated_page_is_current(name):
    assert (DOCS / name).read_text(encoding="utf-8") == PAGES[name](), "run `make docs`"


@pytest.mark.parametrize("page", MANUAL, ids=lambda page: page.name)
def test_links_commands_and_flags_exist(page):
    text = page.read_text(encoding="utf-8")
    for target in re.findall(r"\]\(([^)#:]+)[)#]", text):
        assert (page.parent / target).exists(), target
    shell = "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL))
    for command, rest in re.findall(r"^bankstress (\w+) (.*)", shell, re.MULTILINE):
        flags = {flag for parameter in main.commands[command].params for flag in parameter.opts}
        assert set(re.findall(r" (--[\w-]+)", rest)) <= flags
