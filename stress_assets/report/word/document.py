"""A Word document from the report's parts, with Word's own headings, lists and tables."""

import re
from collections.abc import Sequence
from pathlib import Path

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.shared import Cm, Inches, Pt, RGBColor
from docx.table import _Cell as TableCell

from stress_assets.report.parts import Cell, Chart, Field, Grid
from stress_assets.report.word.pictures import INCHES, picture

_A4_CM, _MARGIN_CM = (21.0, 29.7), 1.8
_TEXT_CM = _A4_CM[0] - 2 * _MARGIN_CM
_NUMBER_CM, _NAME_CM = 1.9, 2.6
_INK, _SOFT = RGBColor(0x1F, 0x29, 0x33), RGBColor(0x52, 0x60, 0x6D)
_STYLES = {
    # Size, and space before and after, in points.
    "Normal": (10, 0, 4),
    "Title": (18, 0, 6),
    "Heading 1": (13, 10, 3),
    "Heading 2": (9.5, 4, 1),
    "List Bullet": (9.5, 0, 2),
    "Caption": (8, 2, 4),
    "Table Text": (8, 1, 1),
}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _legible(text: str) -> str:
    """Without the characters that a document cannot hold, and with no line break before a percent sign."""
    return _NOT_IN_XML.sub("?", text).replace(" %", "\u00a0%")


def _widths_cm(fields: Sequence[Field]) -> list[float]:
    """Figures and dates get what they need. Of the rest, the bank's name gets a third beside any reasons."""
    has_reasons = any(each.column == "reasons" for each in fields)
    narrow = min(_NUMBER_CM, (_TEXT_CM - _NAME_CM) / max(len(fields) - 1, 1))
    rest = _TEXT_CM - narrow * (len(fields) - 1 - has_reasons)
    name = rest / 3 if has_reasons else rest
    return [name, *(rest - name if each.column == "reasons" else narrow for each in fields[1:])]


class Document:
    def __init__(self, title: str, header: str, footer: str) -> None:
        self._document = docx.Document()
        page, styles = self._document.sections[0], self._document.styles
        page.page_width, page.page_height = map(Cm, _A4_CM)
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm(_MARGIN_CM)
        page.header_distance = page.footer_distance = Cm(_MARGIN_CM / 2)
        styles.add_style("Table Text", WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
        for name, (size, before, after) in _STYLES.items():
            font, spacing = styles[name].font, styles[name].paragraph_format
            font.name, font.size, font.color.rgb = "Arial", Pt(size), _SOFT if name == "Caption" else _INK
            spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
        styles["Caption"].font.bold = False
        for paragraph, text in ((page.header.paragraphs[0], header), (page.footer.paragraphs[0], footer)):
            paragraph.text, paragraph.style = _legible(text), styles["Caption"]
        properties = self._document.core_properties
        properties.title, properties.author, properties.comments = _legible(title)[:255], "bankstress", ""
        self.paragraph(title, "Title")

    def paragraph(self, text: str, style: str = "Normal") -> None:
        self._document.add_paragraph(_legible(text), style)

    def _fill(
        self, target: TableCell, cell: Cell, is_number: bool, footnote: str = "", bold: bool = False
    ) -> None:
        paragraph = target.paragraphs[0]
        paragraph.style = self._document.styles["Table Text"]
        paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if is_number else WD_ALIGN_PARAGRAPH.LEFT
        paragraph.add_run(_legible(cell.text)).bold = bold
        if footnote:
            paragraph.add_run(footnote).font.superscript = True

    def table(self, grid: Grid) -> None:
        table, footnotes = self._document.add_table(0, len(grid.fields), "Table Grid"), grid.footnotes()
        table.autofit = False
        for column, width in zip(table.columns, _widths_cm(grid.fields), strict=True):
            column.width = Cm(width)
        for place, cells in enumerate([[Cell(each.header) for each in grid.fields], *grid.rows]):
            row = table.add_row()
            # python-docx has no names for a row that stays on one page, or for one that heads every page.
            properties = row._tr.get_or_add_trPr()
            properties.extend(OxmlElement(name) for name in ["w:cantSplit", *["w:tblHeader"] * (place == 0)])
            for target, cell, field in zip(row.cells, cells, grid.fields, strict=True):
                self._fill(
                    target, cell, field.digits is not None, footnotes.get(cell.why, ""), bold=place == 0
                )
        reasons = "; ".join(f"({letter}) {why}" for why, letter in footnotes.items())
        self.paragraph(f"No figure, since {reasons}. {grid.caption}" if reasons else grid.caption, "Caption")

    def charts(self, charts: Sequence[Chart], simulated: bool) -> None:
        """Two to a row."""
        table = self._document.add_table(0, 2)
        for first in range(0, len(charts), 2):
            row = table.add_row()
            row._tr.get_or_add_trPr().append(OxmlElement("w:cantSplit"))
            for cell, chart in zip(row.cells, charts[first : first + 2], strict=False):
                title = cell.paragraphs[0]
                title.text, title.style = _legible(chart.title), self._document.styles["Heading 2"]
                title.paragraph_format.keep_with_next = False
                cell.add_paragraph().add_run().add_picture(
                    picture(chart.figure, simulated), Inches(INCHES[0] - 0.1)
                )
                cell.add_paragraph(_legible(chart.caption), "Caption")

    def wide_chart(self, chart: Chart, simulated: bool) -> None:
        self.paragraph(chart.title, "Heading 2")
        self._document.add_picture(picture(chart.figure, simulated, across=2), Inches(2 * INCHES[0]))
        self.paragraph(chart.caption, "Caption")

    def definition(self, name: str, text: str) -> None:
        paragraph = self._document.add_paragraph(style="Table Text")
        paragraph.add_run(f"{name}. ").bold = True
        paragraph.add_run(_legible(text))

    def save(self, path: Path) -> None:
        self._document.save(str(path))
