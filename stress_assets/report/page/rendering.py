"""From a briefing to the page's text.

The sections of the first scenario stand in the page. The banks' pages and the other scenarios are packed,
and the page's script unpacks one when the reader asks for it.
"""

import json
from collections.abc import Collection, Sequence
from datetime import date
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from stress_assets import __version__
from stress_assets.report import sweep_page
from stress_assets.report.attention import featured_banks
from stress_assets.report.bank_pages import bank_pages
from stress_assets.report.briefing import Briefing
from stress_assets.report.page.rows import Rows, packed
from stress_assets.report.parts import Part
from stress_assets.report.sections import Section, sections
from stress_assets.report.terms import Definer, anchor
from stress_assets.snapshot.groups import KINDS, Group, groups_of
from stress_assets.snapshot.swept import Sweep
from stress_assets.study import Study
from stress_assets.text.wording import words


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"allow_nan": False, "separators": (",", ":")}
    return templates


def _groups(briefing: Briefing) -> list[Group]:
    """A kind that all banks share would filter none."""
    members = briefing.memberships
    return [each for each in groups_of(members) if (members[each.kind] != each.label).any()]


class _Renderer:
    def __init__(self, study: Study, featured: Collection[str] = (), groups: Sequence[Group] = ()) -> None:
        self.definer, self._study = Definer(), study
        shared = {"definer": self.definer, "rows": Rows(self.definer, featured), "groups": groups}
        template = _templates().get_template("parts.html")
        self._macros: Any = template.make_module(shared | {"simulated": study.settings.simulated})
        self._sections: dict[tuple[int, ...], tuple[Section, Markup]] = {}

    def section(self, section: Section) -> Markup:
        """One that several scenarios share is rendered once."""
        key = tuple(map(id, section.parts))
        if key not in self._sections:
            self.definer.begin_section()
            self._sections[key] = section, self._macros.section(section)
        return self._sections[key][1]

    def bank_page(self, parts: Sequence[Part]) -> Markup:
        self.definer.begin_section()
        return self._macros.show(parts)

    def scenario(self, briefing: Briefing) -> tuple[list[tuple[Section, Markup]], dict[str, Markup]]:
        rendered = [(each, self.section(each)) for each in sections(briefing)]
        return rendered, {bank: self.bank_page(parts) for bank, parts in bank_pages(briefing).items()}

    def page(self, **contents: object) -> str:
        return (
            _templates()
            .get_template("page.html")
            .render(
                study=self._study,
                glossary=[(anchor(term), term) for term in self.definer.glossary],
                version=__version__,
                today=date.today(),
                plotly=(files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8"),
                **contents,
            )
        )


def _directory(briefing: Briefing) -> list[list[object]]:
    """What the search knows of each bank: its id, name and ticker, whether it has a page, and its groups."""
    banks = briefing.facts.sort_values("bank")
    has_page = banks.index.isin(featured_banks(briefing))
    columns = (
        banks.index,
        banks["bank"],
        banks["ticker"].fillna(""),
        has_page,
        *(briefing.memberships[kind].reindex(banks.index).fillna("") for kind in KINDS),
    )
    return [list(row) for row in zip(*(each.tolist() for each in columns), strict=True)]


def render(briefing: Briefing, outdated: Sequence[str], stamp: str) -> str:
    groups = [] if briefing.group else _groups(briefing)
    renderer = _Renderer(briefing.study, set(featured_banks(briefing)), groups)
    names = briefing.shown_scenarios or [""]
    editions = [renderer.scenario(briefing.in_scenario(name or None)) for name in names]
    first = names.index(briefing.scenario or "")
    scripts = [
        packed(
            json.dumps(
                {
                    "sections": [[each.anchor, each.label, html] for each, html in rendered if each.label],
                    "pages": pages,
                }
            )
        )
        for rendered, pages in editions
    ]
    return renderer.page(
        quarter=briefing.quarter,
        group=briefing.group,
        sections=editions[first][0],
        scenarios=[words(name) for name in names],
        first_scenario=first,
        packed=scripts,
        directory=_directory(briefing),
        outdated=outdated,
        stamp=stamp,
    )


def render_sweep(study: Study, sweep: Sweep) -> str:
    renderer, section = _Renderer(study), sweep_page.section(sweep)
    return renderer.page(
        quarter=sweep.quarter,
        group=None,
        sections=[(section, renderer.section(section))],
        scenarios=[words(sweep.like)],
        first_scenario=0,
        packed=[],
        directory=[[bank, name, "", False] for bank, name in sweep.banks["name"].items()],
        outdated=[],
        stamp="",
    )
