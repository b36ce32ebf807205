"""Finds the table in a file: its sheet or delimiter, its header and its rows."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import islice, takewhile

from formats.languages import key_of
from formats.reading.numbers import decimal_mark
from formats.reading.text import check_size, decode
from formats.reading.workbooks.cells import Exact, Line
from formats.reading.workbooks.sheets import MAX_COLUMNS, SIGNATURES, sheets_of
from metrology.decimals import excerpt
from metrology.messages import InputError, Notice, Param, _, notice, refusal, say
from metrology.sheets.fields import MAX_ROWS

_DELIMITERS = "\t;|,"
DECIMAL_MARKS = {".": _("Point, as in 1,234.5"), ",": _("Comma, as in 1.234,5")}
ON_SHEET = _("sheet “{name}”, {problem}")
_TITLE_ROWS = 50
_MOST_EMPTY_ROWS = 100_000


@dataclass(frozen=True)
class Grid:
    header: Line
    body: list[Line]
    delimiter: str
    sheet: str
    sheets: list[str]
    """This holds the names of all the workbook's sheets that are not empty."""
    above: list[Line]

    @property
    def named_sheet(self) -> str:
        """Gives the sheet's name for messages, or an empty text unless there are several sheets."""
        return self.sheet if len(self.sheets) > 1 else ""

    @contextmanager
    def naming_the_sheet(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(*(on_sheet(p, self.named_sheet) for p in error.problems)) from None


class SeveralSheets(InputError):
    """More than one sheet of a workbook could be meant."""

    sheets: Sequence[str] = ()


def in_file(problem: Notice, line: int, column: str = "") -> Notice:
    """Gives the problem with its line, and its column if known, written before it."""
    template = (
        _("line {line}, column {column}: {problem}") if column else _("line {line}: {problem}")
    )
    return notice(problem.code, template, line=line, column=column, problem=problem)


def on_sheet(problem: Notice, sheet: str) -> Notice:
    if not sheet:
        return problem
    return notice(problem.code, ON_SHEET, problem.path, name=sheet, problem=problem)


def refusal_at(line: int, column: str, code: str, template: str, **params: Param) -> InputError:
    return InputError(in_file(notice(code, template, "", **params), line, column))


def find_grid(
    data: bytes,
    score: Callable[[list[str]], float],
    sheet: str = "",
    likely: Sequence[str] = (),
    most_rows: int = MAX_ROWS,
) -> Grid | None:
    """Finds the table whose header is the first row with the highest `score`, if any row scores.

    Among sheets that score the same, one with a `likely` name wins.
    """
    check_size(data)
    sources: dict[tuple[str, str], Callable[[], Iterator[Line]]]
    if data.startswith(SIGNATURES):
        book = {name: lines for name, lines in sheets_of(data).items() if lines}
        if sheet and sheet not in book:
            template = _("There is no sheet “{name}”. The sheets are: {names}.")
            raise refusal("no_sheet", template, name=excerpt(sheet), names=", ".join(book))
        sources = {(n, ""): lines.__iter__ for n, lines in book.items() if sheet in ("", n)}
    else:
        book, text = {}, decode(data)
        declared = re.match(r'"?sep=(.)"?[\r\n]', text, re.I)
        sources = {
            ("", d): partial(_lines, text, d) for d in (declared[1] if declared else _DELIMITERS)
        }
    headers = {
        source: max(
            ((score(line[1]), line) for line in islice(lines(), _TITLE_ROWS)),
            key=lambda each: each[0],
            default=(0.0, (0, [])),
        )
        for source, lines in sources.items()
    }
    best = max((points for points, _line in headers.values()), default=0)
    if best <= 0:
        return None
    tied = [source for source, (points, _line) in headers.items() if points == best]
    if book and len(tied) > 1:
        tied = [s for s in tied if key_of(s[0]) in map(key_of, likely)] or tied
    if book and len(tied) > 1:
        template = _(
            "The table could be on more than one sheet: {names}. Choose the sheet to read."
        )
        error = SeveralSheets(
            notice("ambiguous_sheet", template, names=", ".join(s[0] for s in tied))
        )
        error.sheets = [name for name, _delimiter in tied]
        raise error
    header = headers[tied[0]][1]
    body = list(islice((line for line in sources[tied[0]]() if line[0] > header[0]), most_rows + 1))
    if len(body) > most_rows:
        raise refusal("too_many_rows", _("Too many rows: the limit is {limit}."), limit=most_rows)
    for number, cells in (header, *body):
        if len(cells) > MAX_COLUMNS:
            raise refusal_at(
                number,
                "",
                "too_large",
                _("Too many columns: the limit is {limit}."),
                limit=MAX_COLUMNS,
            )
    above = list(takewhile(lambda line: line[0] < header[0], sources[tied[0]]()))
    return Grid(header, body, tied[0][1], tied[0][0], list(book), above)


def _lines(text: str, delimiter: str) -> Iterator[Line]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    empty = 0
    try:
        for row in reader:
            while row and not row[-1].strip():
                row.pop()
            # Excel writes ="4.800" to keep the zeros, and a leading ' marks a cell as text.
            cells = [re.sub(r"^=\"(.*)\"$|^'", r"\1", c.strip()) for c in row[: MAX_COLUMNS + 1]]
            if any(cells):
                empty = 0
                yield reader.line_num, cells
            elif (empty := empty + 1) > _MOST_EMPTY_ROWS:
                raise refusal(
                    "too_many_rows",
                    _("Too many rows: the limit is {limit}."),
                    limit=_MOST_EMPTY_ROWS,
                )
    except csv.Error as error:
        if "field limit" in str(error):
            template = _("Too long: the limit is {limit} characters.")
            raise refusal_at(
                reader.line_num, "", "not_csv", template, limit=csv.field_size_limit()
            ) from None
        raise refusal_at(reader.line_num, "", "not_csv", _("This cannot be read as CSV.")) from None


def stray_cell(line: int, text: str) -> InputError:
    template = _(
        "“{text}” is in a column that has no heading. If the numbers have decimal "
        "commas, separate the columns with “;”."
    )
    return refusal_at(line, "", "stray_cell", template, text=excerpt(text))


def settled(text: str, mark: str) -> str:
    """Reads a number such as 1.000 by the decimal mark that a person has chosen, if any."""
    own, is_doubtful = decimal_mark(text) if mark and not isinstance(text, Exact) else ("", False)
    return Exact(text if own == mark else text.replace(own, "", 1)) if is_doubtful else text


def check_decimal_marks(cells: Sequence[tuple[int, str, str]], grid: Grid) -> list[Notice]:
    """Checks numbers such as 1,234, whose mark could separate either decimals or thousands.

    Such a number is refused where the file points to the other decimal mark, and warned of where
    nothing tells. Each of `cells` is a line number, a column's name and a text.
    """
    marks = [(cell, *decimal_mark(cell[2])) for cell in cells if not isinstance(cell[2], Exact)]
    used = Counter(mark for _cell, mark, _doubtful in marks if mark)
    proven = {mark for _cell, mark, doubtful in marks if not doubtful}
    doubts = [(mark in proven, used[mark], *cell, mark) for cell, mark, is_so in marks if is_so]
    if not doubts or (len(used) == 1 and min(doubts)[0]):
        return []
    *_rank, line, name, text, mark = min(doubts)
    around = (decimal_mark(c) for _n, row in grid.above for c in row if not isinstance(c, Exact))
    above = {each for each, is_doubtful in around if each and not is_doubtful}
    words: dict[str, Param] = {
        "text": text,
        "mark": say(_("the comma") if mark == "," else _("the point")),
    }
    if len(used) > 1 or above - {mark} or mark == ("," if grid.sheet else grid.delimiter):
        template = _(
            "“{text}” is ambiguous: {mark} may be a decimal mark or separate thousands. Say which "
            "decimal mark the file has, or write its numbers without a thousands separator."
        )
        raise refusal_at(line, name, "ambiguous_number", template, **words)
    has_hundreds = any(column == name and re.fullmatch("[0-9]{3}", c) for _n, column, c in cells)
    if above or (grid.delimiter + mark in (",.", ";,") and not has_hundreds):
        return []
    template = _(
        "“{text}” is ambiguous: {mark} was taken as the decimal mark. If it separates thousands, "
        "say which decimal mark the file has."
    )
    return [in_file(notice("ambiguous_number", template, "", **words), line, name)]
