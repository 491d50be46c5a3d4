"""A table's rows as HTML. A study may have thousands, for which a template would take seconds."""

import gzip
from base64 import b64encode
from collections.abc import Collection, Iterator
from html import escape
from urllib.parse import quote

from markupsafe import Markup

from stress_assets.report.parts import MARKS, Cell, Field, Grid
from stress_assets.report.terms import Definer

_QUICK_PACKING = 3
_MARK_CELLS = {
    meaning: f'<td class="mark {meaning.replace(" ", "-")}" data-value="{place}">'
    f'<span role="img" aria-label="{meaning}" title="{meaning}">{mark}</span></td>'
    for place, (meaning, mark) in enumerate(MARKS.items())
}
_LINE = (
    '<td class="line"><svg viewBox="-1 -1 53 18" preserveAspectRatio="none" aria-hidden="true">'
    '<polyline points="{}"/></svg></td>'
)


def packed(text: str) -> str:
    """For the page's script to unpack."""
    return b64encode(gzip.compress(text.encode(), _QUICK_PACKING, mtime=0)).decode()


class Rows:
    def __init__(self, definer: Definer, featured: Collection[str]) -> None:
        self._definer, self._featured = definer, featured

    def _cell(self, cell: Cell, field: Field, footnotes: dict[str, str]) -> str:
        if cell.why:
            why = f'title="No figure: {escape(cell.why)}" data-note="{footnotes[cell.why]}"'
            return f'<td class="number" {why}>{cell.text}</td>'
        if cell.value is not None:
            return f'<td class="number" data-value="{cell.value}">{escape(cell.text)}</td>'
        if field.picture:
            return (
                _MARK_CELLS[cell.text]
                if field.picture == "mark"
                else _LINE.format(cell.text)
                if cell.text
                else "<td></td>"
            )
        style = ' class="unbroken"' if 0 < len(cell.text) <= 10 else ""
        return f"<td{style}>{self._definer.text(cell.text)}</td>"

    def _rows(self, grid: Grid, places: range) -> Iterator[str]:
        footnotes = grid.footnotes()
        for place in places:
            cells = [
                self._cell(cell, field, footnotes)
                for cell, field in zip(
                    grid.rows[place][bool(grid.bank_ids) :], grid.fields[bool(grid.bank_ids) :], strict=True
                )
            ]
            if grid.bank_ids:
                bank, name = grid.bank_ids[place], escape(grid.rows[place][0].text)
                link = f'<a href="#bank/{quote(bank)}">{name}</a>' if bank in self._featured else name
                yield f'<tr data-bank="{escape(bank)}"><td>{link}</td>{"".join(cells)}</tr>'
            else:
                yield f"<tr>{''.join(cells)}</tr>"

    def listed(self, grid: Grid) -> Markup:
        return Markup("\n".join(self._rows(grid, range(len(grid.rows))[: grid.listed])))

    def rest(self, grid: Grid) -> str:
        """The other rows, packed."""
        places = range(grid.listed or len(grid.rows), len(grid.rows))
        return packed("".join(self._rows(grid, places))) if places else ""
