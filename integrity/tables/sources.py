"""Finding the table in a file: its sheet or its delimiter, and its header."""

from analysis.errors import InputError
from integrity.tables import limits
from integrity.tables.cells import Sheet, plain, text_of
from integrity.tables.decoding import Decoded, decode
from integrity.tables.delimited import read_delimited
from integrity.tables.headers import Header, Vocabulary
from integrity.tables.options import ReadOptions
from integrity.tables.workbooks import Workbook, is_workbook


def find_table(content: bytes | str, vocabulary: Vocabulary, options: ReadOptions) -> tuple[Sheet, Header]:
    limits.check_file_size(len(content))
    if isinstance(content, bytes) and is_workbook(content):
        sheet = _chosen_sheet(Workbook(content), vocabulary, options.sheet)
    else:
        text, warnings = Decoded(content, []) if isinstance(content, str) else decode(content, options.encoding)
        sheet = read_delimited(text, lambda lines: vocabulary.best_header(lines).fit)
        sheet.warnings.extend(warnings)
    if not sheet.lines:
        raise InputError("the table is empty")
    header = vocabulary.best_header(sheet.lines)
    if len(header.matches) < 2:
        required = ", ".join(column.name for column in vocabulary.layout.columns if column.required)
        first = ", ".join(text_of(cell) for cell in sheet.lines[0].cells if cell != "")
        raise InputError(
            f"no header row was found: it needs the columns {required}, or a mapping to them "
            f"(the first row is {first[:120]!r})"
        )
    return sheet, header


def _chosen_sheet(book: Workbook, vocabulary: Vocabulary, wanted: str | None) -> Sheet:
    if wanted:
        for name in book.names:
            if plain(name) == plain(wanted):
                return Sheet(book.lines(name))
        raise InputError(f"the workbook has no sheet {wanted!r}, only {_listed(book.names)}")
    sheets = {name: book.lines(name) for name in book.visible_names}
    headers = {name: vocabulary.best_header(lines) for name, lines in sheets.items() if lines}
    if not headers:
        return Sheet([])
    filled = [name for name, header in headers.items() if header.line is not sheets[name][-1]]
    needed = sum(column.required for column in vocabulary.layout.columns)
    fitting = [name for name in filled if headers[name].fit[0] == needed]
    subject = vocabulary.layout.title.lower()
    if len(fitting) > 1:
        raise InputError(f"the sheets {_listed(fitting)} could each hold the {subject}; set the sheet option to one")
    chosen = fitting[0] if fitting else max(headers, key=lambda name: headers[name].fit)
    others = [name for name in filled if name != chosen and headers[name].fit[0] >= max(needed - 1, 2)]
    warnings = [f"The {subject} were read from sheet {chosen!r}, and not from {_listed(others)}."] if others else []
    return Sheet(sheets[chosen], warnings=warnings)


def _listed(names: list[str]) -> str:
    return ", ".join(map(repr, names))
