"""Finding the glossary's terms in a text, so that a reader meets each with its definition."""

import re
from collections.abc import Iterable
from functools import lru_cache

from markupsafe import Markup, escape

from stress_assets.tables.glossary import TERMS, Term

_SPELLINGS = {spelling.casefold(): term for term in TERMS for spelling in (term.name, *term.also)}
_ANY_TERM = re.compile(
    rf"(?<![\w-])({'|'.join(map(re.escape, sorted(_SPELLINGS, key=len, reverse=True)))})s?(?![\w-])",
    re.IGNORECASE,
)


def anchor(term: Term) -> str:
    return "term-" + re.sub(r"\W+", "-", term.name.casefold())


@lru_cache(maxsize=20_000)
def _places(text: str) -> tuple[tuple[int, int, Term], ...]:
    """Where each term starts and ends. Of two that overlap, the longer counts."""
    return tuple((*found.span(), _SPELLINGS[found[1].casefold()]) for found in _ANY_TERM.finditer(text))


def terms_in(texts: Iterable[str]) -> list[Term]:
    """In the glossary's order."""
    found = {term for text in texts for _, _, term in _places(text)}
    return [term for term in TERMS if term in found]


class Definer:
    """Marks a term where it first appears in a section or on a bank's page, since readers jump to these."""

    def __init__(self) -> None:
        self._in_report: set[Term] = set()
        self._in_section: set[Term] = set()

    def begin_section(self) -> None:
        self._in_section = set()

    def text(self, text: str) -> Markup:
        pieces, done = [], 0
        for start, end, term in _places(text):
            if term not in self._in_section:
                self._in_section.add(term)
                self._in_report.add(term)
                marked = Markup('<dfn tabindex="0" aria-describedby="{}">{}</dfn>')
                pieces += [escape(text[done:start]), marked.format(anchor(term), text[start:end])]
                done = end
        return Markup("").join([*pieces, escape(text[done:])]) if pieces else escape(text)

    def heading(self, text: str) -> str:
        """The anchors of all terms in a column's heading, which must stand alone."""
        terms = list(dict.fromkeys(term for _, _, term in _places(text)))
        self._in_report.update(terms)
        return " ".join(map(anchor, terms))

    @property
    def glossary(self) -> list[Term]:
        """The terms so far, and those that their definitions use."""
        used = {*self._in_report, *terms_in(term.definition for term in self._in_report)}
        return [term for term in TERMS if term in used]
