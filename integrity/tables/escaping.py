"""Keeping text as text in a CSV file, where a spreadsheet would run it as a formula.

An apostrophe goes before it on the way out and comes off on the way in. The same protects text that the reader would
take for something else: a spreadsheet's error, or a whole number that has gained a decimal.
"""

import re

from integrity.tables.cells import SPREADSHEET_ERROR

_AT_RISK = re.compile(rf"'*(\s*[=+\-@＝＋－＠]|[\t\r\n]|({SPREADSHEET_ERROR.pattern}|\d+[.,]0+)\Z)")


def escaped(text: str) -> str:
    """Return text that no spreadsheet takes for a formula.

    >>> escaped("=1+1"), escaped("A1-012")
    ("'=1+1", 'A1-012')
    """
    return f"'{text}" if _AT_RISK.match(text) else text


def unescaped(text: str) -> str:
    return text[1:] if text.startswith("'") and _AT_RISK.match(text) else text
