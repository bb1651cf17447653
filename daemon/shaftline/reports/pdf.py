"""A document as an A4 PDF."""

import io
from typing import Any

from PIL import Image as Bitmap
from reportlab import platypus
from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_LEFT, TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase.pdfmetrics import stringWidth

from shaftline.reports import charts
from shaftline.reports.document import (
    Bullets,
    Chart,
    Document,
    Group,
    Headlines,
    Part,
    ReportSection,
    ReportTable,
    Text,
    Verdict,
)
from shaftline.reports.pdf_text import BOLD, REGULAR, markup, register_fonts

MARGIN = 17 * mm
WIDTH = A4[0] - 2 * MARGIN
CELL_SIZE, CELL_PADDING = 8, 4
MUTED, RULE, BANNER = "#55626f", "#d5dbe1", "#ffd84d"
VERDICT_COLOURS = {True: (charts.GREEN, "#e6f4ed"), False: (charts.ORANGE, "#fdf0e4")}


def to_pdf(document: Document) -> bytes:
    register_fonts()
    story = [_paragraph(document.title, 22, BOLD, spaceAfter=2), _paragraph(document.subtitle, colour=MUTED)]
    for section in document.sections:
        story += _section(section)

    def decorate(canvas: Any, _: Any) -> None:
        if document.banner:
            canvas.setFillColor(BANNER)
            canvas.rect(MARGIN, A4[1] - 14 * mm, WIDTH, 6.5 * mm, stroke=0, fill=1)
            canvas.setFillColor(charts.INK)
            canvas.setFont(BOLD, 9)
            canvas.drawCentredString(A4[0] / 2, A4[1] - 11.9 * mm, document.banner)
        canvas.setFillColor(MUTED)
        canvas.setFont(REGULAR, 7.5)
        canvas.drawString(MARGIN, 10 * mm, document.footer)
        canvas.drawRightString(A4[0] - MARGIN, 10 * mm, f"Page {canvas.getPageNumber()}")

    content = io.BytesIO()
    frame = platypus.Frame(MARGIN, MARGIN, WIDTH, A4[1] - 2 * MARGIN, 0, 0, 0, 0)
    platypus.BaseDocTemplate(
        content,
        pagesize=A4,
        pageTemplates=[platypus.PageTemplate(frames=[frame], onPage=decorate)],
        title=f"{document.title} · {document.subtitle}",
        author="Shaftline",
        subject=document.banner,
        lang="en",
        invariant=True,  # No time of writing, so that one trial always gives the same file.
    ).build(story)
    return content.getvalue()


def _section(section: ReportSection) -> list[Any]:
    """The heading stays on one page with the section's opening words and its first table or chart."""
    story: list[Any] = [platypus.PageBreak()] if section.new_page else []
    together = [
        _paragraph(section.heading, 12.5, BOLD, charts.BLUE, spaceBefore=13),
        platypus.HRFlowable("100%", 1.1, color=charts.BLUE, spaceBefore=1, spaceAfter=5),
    ]
    opening = True
    for part in section.parts:
        together += _flowables(part)
        opening = opening and isinstance(part, Text)
        if not opening:
            story.append(platypus.KeepTogether(together))
            together = []
    return story + together


def _flowables(part: Part) -> list[Any]:
    match part:
        case Text(text, small):
            return [_paragraph(text, 8 if small else 9, colour=MUTED if small else charts.INK, spaceAfter=4)]
        case Bullets(items):
            return [_paragraph(item, 8.5, bullet="•", leftIndent=11, spaceAfter=2.5) for item in items]
        case Verdict(text, sound):
            edge, wash = VERDICT_COLOURS[sound]
            return [
                _boxes([_paragraph(text, 9.5, BOLD)], wash, ("LINEBEFORE", (0, 0), (0, 0), 3, edge, "butt"))
            ]
        case Headlines(figures):
            cells = [
                [
                    _paragraph(name, colour=MUTED),
                    _paragraph(value, 18, BOLD),
                    _paragraph(margin, colour=MUTED),
                ]
                for name, value, margin in figures
            ]
            return [_boxes(cells, charts.OUTSIDE, ("INNERGRID", (0, 0), (-1, -1), 7, "white"))]
        case ReportTable():
            return [*_title(part.title), _table(part)]
        case Chart(figure, caption):
            return [_picture(figure), *_flowables(Text(caption, small=True)), platypus.Spacer(0, 4)]
        case Group(title, parts):
            return [*_title(title), *(flowable for inner in parts for flowable in _flowables(inner))]


def _paragraph(
    text: str, size: float = 9, font: str = REGULAR, colour: str = charts.INK, bullet: str = "", **style: Any
) -> Any:
    look = ParagraphStyle(
        "", fontName=font, fontSize=size, leading=1.3 * size, textColor=HexColor(colour), **style
    )
    look.bulletFontName, look.bulletFontSize = font, size
    return platypus.Paragraph(markup(text), look, bulletText=bullet or None)


def _title(text: str) -> list[Any]:
    return [_paragraph(text, 9, BOLD, spaceBefore=6, spaceAfter=2)] if text else []


def _boxes(cells: list[Any], wash: str, line: tuple[Any, ...]) -> Any:
    everywhere = (0, 0), (-1, -1)
    paddings = [
        (f"{side}PADDING", *everywhere, size) for side, size in (("LEFT", 12), ("TOP", 6), ("BOTTOM", 7))
    ]
    style = [("BACKGROUND", *everywhere, wash), *paddings, line]
    return platypus.Table([cells], WIDTH / len(cells), style=style, spaceBefore=2, spaceAfter=6)


def _table(table: ReportTable) -> Any:
    def cell(text: str, column: int, muted: bool) -> Any:
        alignment = TA_LEFT if column in table.text_columns else TA_RIGHT
        return _paragraph(text, CELL_SIZE, colour=MUTED if muted else charts.INK, alignment=alignment)

    head = [[cell(text, column, True) for column, text in enumerate(table.headers)]] if table.headers else []
    body = [
        [cell(text, column, not (head or column)) for column, text in enumerate(row)] for row in table.rows
    ]
    everywhere = (0, 0), (-1, -1)
    sides = {"LEFT": CELL_PADDING, "RIGHT": CELL_PADDING, "TOP": 1.6, "BOTTOM": 2.4}
    style: list[Any] = [(f"{side}PADDING", *everywhere, size) for side, size in sides.items()]
    style += [("VALIGN", *everywhere, "TOP"), ("LINEBELOW", *everywhere, 0.4, RULE)]
    if head:
        style += [("VALIGN", (0, 0), (-1, 0), "BOTTOM"), ("LINEBELOW", (0, 0), (-1, 0), 0.6, charts.INK)]
    widths = _column_widths(table) if head else [0.28 * WIDTH, 0.72 * WIDTH]
    return platypus.Table(head + body, widths, style=style, repeatRows=len(head), splitInRow=1, spaceAfter=7)


def _column_widths(table: ReportTable) -> list[float]:
    """Each column gets what it needs and a share of the rest. If they do not fit, the widest one wraps."""
    needs = [
        max(stringWidth(line, REGULAR, CELL_SIZE) for text in column for line in text.split("\n"))
        + 2 * CELL_PADDING
        for column in zip(table.headers, *table.rows, strict=True)
    ]
    if (spare := WIDTH - sum(needs)) < 0:
        needs[needs.index(max(needs))] += spare
    return [need + max(spare, 0) / len(needs) for need in needs]


def _picture(figure: Any) -> Any:
    """A chart as a PNG of 64 colours, which halves its size."""
    content = io.BytesIO()
    Bitmap.open(io.BytesIO(charts.image(figure, "png"))).convert("RGB").quantize(64).save(content, "png")
    return platypus.Image(content, WIDTH, WIDTH * figure.get_figheight() / figure.get_figwidth())
