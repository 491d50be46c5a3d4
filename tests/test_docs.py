import re

import pytest

from scripts.markdown import DOCS
from scripts.reference import PAGES
from stress_assets.cli import main

MANUAL = [DOCS.parent / "README.md", *sorted(DOCS.rglob("*.md"))]


def anchors(page):
    """As GitHub makes them from the headings."""
    prose = re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("name", PAGES)
def test_a_generated_page_is_current(name):
    assert (DOCS / name).read_text(encoding="utf-8") == PAGES[name](), "run `make docs`"


@pytest.mark.parametrize("page", MANUAL, ids=lambda page: page.name)
def test_links_commands_and_flags_exist(page):
    text = page.read_text(encoding="utf-8")
    for file, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"
    shell = "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL))
    for command, rest in re.findall(r"^bankstress (\w+) (.*)", shell, re.MULTILINE):
        flags = {flag for parameter in main.commands[command].params for flag in parameter.opts}
        assert set(re.findall(r" (--[\w-]+)", rest)) <= flags


def test_the_index_of_methods_lists_every_page():
    listed = re.findall(r"\]\(methods/([\w-]+\.md)\)", (DOCS / "methods.md").read_text(encoding="utf-8"))
    assert sorted(listed) == sorted(page.name for page in (DOCS / "methods").glob("*.md"))
