"""Which sheets of a workbook hold the orders, their places, the vehicles and the depots."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from planning.errors import InputError, did_you_mean
from planning.files.draft import DayDraft
from planning.files.notation.vocabulary import squeezed
from planning.files.options import ReadOptions
from planning.files.tables.columns import ColumnMatcher, has_coordinates
from planning.files.tables.fields import DEPOT_KEYS, FLEET_FIELDS
from planning.files.tables.rows import CellValue, HeadedRows, HeaderFit, Row, headed_rows, header_of
from planning.files.tables.workbook import Sheet, open_sheets
from planning.files.text import InputFile
from planning.model.fleet_validation import MAX_DEPOTS, MAX_VEHICLES

DEPOT_WORDS = ("depot", "dépôt", "warehouse", "hub")
ORDERS_TITLE = re.compile(r"order|deliver|shipment|job|request", re.IGNORECASE)
FLEET_TITLE = re.compile(r"\W*(vehicle|fleet|truck|van)s?(\W+(types|list))?\W*", re.IGNORECASE)
DEPOTS_TITLE = re.compile(rf"\W*({'|'.join(DEPOT_WORDS)})s?\W*", re.IGNORECASE)
OTHER_TITLE = re.compile(rf"{FLEET_TITLE.pattern}|{DEPOTS_TITLE.pattern}|\W*drivers?\W*", re.IGNORECASE)
MOST_ROWS = {"vehicles": MAX_VEHICLES, "depots": MAX_DEPOTS}
CONSTRAINTS = {"demand", "ready", "due", "window"}


class TitledTable(NamedTuple):
    """A table, and the title of its sheet."""

    title: str
    table: HeadedRows


class WorkbookTables(NamedTuple):
    """A workbook's tables. `others` has each sheet that the orders do not come from, and whether it is visible."""

    orders: TitledTable
    fleet: TitledTable | None = None
    depots: TitledTable | None = None
    others: Mapping[str, bool] = {}


def fit_for(matcher: ColumnMatcher) -> HeaderFit:
    """A header is the row with coordinates, and with the most fields."""

    def fit(cells: list[CellValue]) -> tuple[bool, int]:
        fields = matcher.fields(cells)
        return has_coordinates(fields), len(fields)

    return fit


def titled_table(
    file: InputFile, sheets: Mapping[str, Sheet], titles: re.Pattern[str], matcher: ColumnMatcher, what: str
) -> TitledTable | None:
    """The first visible sheet with such a title and any of the matcher's fields. `what` its rows are: "vehicles"."""
    for title, sheet in sheets.items():
        if sheet.is_visible and titles.fullmatch(title):
            header = header_of(sheet.rows(), fit_for(matcher))
            if matcher.fields(header.cells):
                return TitledTable(title, headed_rows(file, header, sheet.rows(), MOST_ROWS[what], what))
    return None


def read_book(draft: DayDraft, options: ReadOptions, matcher: ColumnMatcher) -> WorkbookTables:
    fit = fit_for(matcher)
    with open_sheets(draft.file) as sheets:
        headers = {title: header_of(sheet.rows(), fit) for title, sheet in sheets.items()}
        visible = {title: header for title, header in headers.items() if sheets[title].is_visible}
        title = (
            _named(draft, options.sheet, list(sheets)) if options.sheet else _likeliest(draft, visible, matcher, fit)
        )
        table, used = headed_rows(draft.file, headers[title], sheets[title].rows(), draft.most_customers), [title]
        with_places = [other for other, header in visible.items() if fit(header.cells)[0]]
        for other in [] if fit(table.header.cells)[0] else with_places:
            places = headed_rows(draft.file, headers[other], sheets[other].rows())
            if joined := _joined(draft, table, places, other, matcher):
                table, used = joined, [title, other]
                break
        others = {other: sheets[other] for other, header in headers.items() if header.cells and other not in used}
        fleet = titled_table(draft.file, others, FLEET_TITLE, ColumnMatcher(FLEET_FIELDS, options.column), "vehicles")
        depots = titled_table(draft.file, others, DEPOTS_TITLE, ColumnMatcher(DEPOT_KEYS, options.column), "depots")
    draft.kind += f", sheet {title!r}" + "".join(f" with places from {other!r}" for other in used[1:])
    if len(used) > 1:
        draft.warn(f"the orders were read from the sheet {title!r}, and their places from {used[1]!r}.")
    return WorkbookTables(
        TitledTable(title, table), fleet, depots, {other: s.is_visible for other, s in others.items()}
    )


def sheet_origin(file: InputFile, title: str) -> str:
    return f"{file}, sheet {title!r}"


def note_sheets(draft: DayDraft, options: ReadOptions, book: WorkbookTables) -> None:
    """Say which of the other sheets were read, and note the rest as unread."""
    unread: list[str] = []
    for title, is_visible in book.others.items():
        if tables := [path[0] for path, origin in draft.origins.items() if origin == sheet_origin(draft.file, title)]:
            draft.kind += f", the {tables[0]} from {title!r}"
        else:
            draft.unread.insert(len(unread), f"{'' if is_visible else 'hidden '}sheet {title!r}")
            unread.append(title)
    if unread and not options.sheet:
        others = ", ".join(map(repr, unread))
        draft.warn(f"the sheet {book.orders.title!r} was read, and not {others}. Choose another with --sheet.")


def _named(draft: DayDraft, name: str, titles: list[str]) -> str:
    for title in titles:
        if title.strip().casefold() == name.strip().casefold():
            return title
    raise InputError(f"{draft.file}: has no sheet {name!r}, only {', '.join(titles)}.{did_you_mean(name, titles)}")


def _likeliest(draft: DayDraft, headers: dict[str, Row], matcher: ColumnMatcher, fit: HeaderFit) -> str:
    if not headers:
        raise InputError(f"{draft.file}: has no visible sheet: name one with --sheet")
    fields = {title: matcher.fields(header.cells) for title, header in headers.items()}
    titles = [title for title in headers if len(fields[title]) > 1 and not OTHER_TITLE.fullmatch(title)]
    titles = titles or list(headers)
    placed = [title for title in titles if fit(headers[title].cells)[0]]
    if len(placed) == 1 and not ORDERS_TITLE.search(placed[0]):  # it may list customers, and another their orders
        lacking = CONSTRAINTS - fields[placed[0]]
        orders = [title for title in titles if ORDERS_TITLE.search(title) and fields[title] & lacking]
        placed = orders or placed
    if len(placed) > 1:
        raise InputError(
            f"{draft.file}: the sheets {', '.join(map(repr, placed))} all hold orders: choose with --sheet"
        )
    return placed[0] if placed else max(titles, key=lambda title: len(fields[title]))


def _joined(
    draft: DayDraft, orders: HeadedRows, places: HeadedRows, title: str, matcher: ColumnMatcher
) -> HeadedRows | None:
    """The orders with the columns of their customers' rows in `places`, if both tables name them under one heading."""
    ours, theirs = ([squeezed(cell) for cell in table.header.cells] for table in (orders, places))
    keys = [word for word in theirs if word in ours and matcher.fields([word]) == {"id"}]
    if not keys or OTHER_TITLE.fullmatch(title):
        return None
    key = min(keys, key=lambda word: word == "id")  # each table may have an `id` of its own
    by_name: dict[str, list[Row]] = {}
    for row in places.rows:
        by_name.setdefault(str(_cell(row, theirs.index(key))).casefold(), []).append(row)
    added = [index for index, word in enumerate(theirs) if word not in ours]

    def extended(row: Row, place: Row) -> Row:
        return Row(row.line, [*(_cell(row, index) for index in range(len(ours))), *(_cell(place, i) for i in added)])

    rows, names = [], [str(_cell(row, ours.index(key))) for row in orders.rows]
    for name in set(DEPOT_WORDS) & by_name.keys() - {name.casefold() for name in names}:
        place = by_name[name][0]
        shared = [_cell(place, theirs.index(word)) if word in theirs else "" for word in ours]
        cells = ["depot" if matcher.fields([word]) == {"id"} else cell for word, cell in zip(ours, shared, strict=True)]
        rows.append(extended(Row(orders.header.line, cells), place))
    for row, name in zip(orders.rows, names, strict=True):
        if len(found := by_name.get(name.casefold(), [])) == 1:
            rows.append(extended(row, found[0]))
        else:
            cause = f"{name!r} needs one row in the sheet {title!r} for its place, but has {len(found)}"
            draft.line_fault(row.line, f"{cause}. To read that sheet alone, add --sheet {title!r}")
    return HeadedRows(extended(orders.header, places.header), rows)


def _cell(row: Row, index: int) -> CellValue:
    return row.cells[index] if index < len(row.cells) else ""
