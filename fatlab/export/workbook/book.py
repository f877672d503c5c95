"""The workbook: the summary, a sheet a fit, the specimens and the provenance."""

import io
from collections import Counter, defaultdict

from openpyxl import Workbook

from fatlab.card.record import FORMAT, Card
from fatlab.export import phrases, subject_tables
from fatlab.export.views import catalogue as views
from fatlab.export.workbook import fits
from fatlab.export.workbook.sheet import Sheet, clean
from fatlab.laws.catalogue import all_models
from fatlab.laws.record import Fit

_COMMON = 3
_WIDE_FIELDS = {"Specimen": 18, "Fatigue limit": 24, "Life rule": 34, "Comment": 44}


def render(card: Card) -> bytes:
    book = Workbook()
    book.remove(book.active)
    book.properties.category = FORMAT
    book.properties.creator = card.written_by or "fatlab"
    book.properties.title = clean(f"Material card: {card.material.name}")[:200]
    known = [fit for fit in card.fits if fit.model in all_models()]
    _summary(book, card, known)
    repeats = Counter(fit.model for fit in known)
    for fit in known:
        if fit.points:
            where = f" {fit.condition.label}" if repeats[fit.model] > 1 else ""
            fits.write_sheet(book, fit, fit.model + where)
    if listings := views.of_card(card):
        sheet = Sheet(book, "Across fits", (44, *fits.widths(listings)[1:]))
        for listing in listings:
            fits.write_listing(sheet, listing)
    _specimens(book, card)
    _provenance(book, card)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _summary(book: Workbook, card: Card, known: list[Fit]) -> None:
    sheet = Sheet(book, "Summary", fits.WIDTHS)
    sheet.text("Material card", "note")
    sheet.text(card.material.name, "title")
    if behind := " and ".join(phrases.tested(card)):
        sheet.text(f"From {behind}. Each fit holds only within its valid range.", "note")
    if card.material.poisson is not None:
        sheet.line(["Poisson's ratio", "", card.material.poisson])
    if card.skipped:
        sheet.text("Some files or rows were not used. The Provenance sheet says why.", "note")
    sheet.gap()
    repeats = Counter(text for fit in known for text in fit.warnings)
    common = [text for text, times in repeats.items() if times >= _COMMON]
    for fit in known:
        with sheet.together():
            fits.write_block(sheet, fit, said_elsewhere=common, brief=True)
    if common:
        with sheet.together():
            sheet.text("Warnings that several fits share (each fit's sheet has its own)", "heading")
            for text in common:
                sheet.text(text, "warning")
            sheet.gap()
    left = phrases.refusals(card.not_fitted)
    left += [
        f"{f.model}. This fatlab does not know the model." for f in card.fits if f not in known
    ]
    if left:
        sheet.text("Not fitted", "heading")
    for text in left:
        sheet.text(text)


def _specimens(book: Workbook, card: Card) -> None:
    for name, fields, subjects in (
        ("Specimens", subject_tables.SPECIMEN_FIELDS, card.specimens),
        ("Fatigue limits", subject_tables.LIMIT_FIELDS, card.limits),
    ):
        if not subjects:
            continue
        widths = [_WIDE_FIELDS.get(field.title, 13.5) for field in fields]
        sheet = Sheet(book, name, [*widths, 60], landscape=True)
        rows = subject_tables.rows(fields, subjects)
        sheet.table(
            [*(field.title for field in fields), "Warnings"],
            [[*row, "\n".join(s.warnings)] for row, s in zip(rows, subjects, strict=True)],
        )
        sheet.cells.freeze_panes = "B2"
        sheet.cells.print_title_rows, sheet.cells.print_title_cols = "1:1", "A:A"
        sheet.cells.page_setup.fitToWidth = 1 + len(fields) // 15


def _provenance(book: Workbook, card: Card) -> None:
    sheet = Sheet(book, "Provenance", (40, 72, 40), landscape=True)
    sheet.text("Provenance", "title")
    writer = f"Written by {card.written_by}. " if card.written_by else ""
    sheet.text(f"{writer}Card format version {card.version}.", "note")
    sheet.gap()
    users: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for owners in (card.specimens, card.limits, card.fits):
        for source in (source for owner in owners for source in owner.sources):
            users[source.file, source.sha256][source.specimen] = None
    sheet.table(
        ["File", "SHA-256", "Used for"], [[*key, ", ".join(names)] for key, names in users.items()]
    )
    if card.skipped:
        sheet.gap()
        sheet.table(["Not used", "Reason"], [[entry.file, entry.reason] for entry in card.skipped])
