"""From bytes to text: a byte-order mark, else the user's word, else UTF-16 or UTF-8, else Windows-1252."""

import codecs
from typing import NamedTuple

from analysis.errors import InputError

# The marks of UTF-32 come first, because one of them begins with a mark of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_REMEDY = "save the file as UTF-8, or set the encoding option"


class Decoded(NamedTuple):
    text: str
    warnings: list[str]


def decode(content: bytes, encoding: str | None = None, remedy: str = _REMEDY) -> Decoded:
    """Return the text of a file, with a warning if its encoding had to be assumed."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if known := marked or encoding or _unmarked_utf16(content):
        return Decoded(_as(content, known, remedy), [])
    # Text in a code page is almost never valid UTF-8 by chance, so a file that partly is has been damaged or joined.
    if content.isascii() or not content.decode("utf-8", "ignore").isascii():
        return Decoded(_as(content, "utf-8", remedy), [])
    text = _as(content, "cp1252", remedy)
    letters = " ".join(sorted({letter for letter in text if not letter.isascii() and letter.isprintable()})[:8])
    advice = f" If these characters are wrong, {remedy}: {letters}" if letters else ""
    return Decoded(text, [f"The file is not UTF-8, and was read as Windows-1252.{advice}"])


def _unmarked_utf16(content: bytes) -> str | None:
    head = content[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) <= len(head) / 4 or min(even, odd) > len(head) / 20:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _as(content: bytes, encoding: str, remedy: str) -> str:
    try:
        return content.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "ignore").count("\n") + 1
        raise InputError(f"line {line} is not {encoding} text; {remedy}") from None
    except (LookupError, ValueError):
        raise InputError(f"must be a name such as utf-8 or cp1252 (got {encoding!r})", "encoding") from None
