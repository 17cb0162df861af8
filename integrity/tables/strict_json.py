"""JSON as editors save it, refusing what Python's parser would let through: NaN, infinity and repeated keys."""

import json
import math
import re
from collections.abc import Iterator

from analysis.errors import InputError, Problem
from integrity.tables.decoding import decode

_TOKEN = re.compile(r'(?P<text>"(?:[^"\\]|\\.)*+")(?P<is_key>\s*:)?|(?P<number>NaN|-?Infinity|-?\d[\d.eE+-]*)|[{}]')
_HINTS = (
    (r"//|/\*|#", "JSON has no comments"),
    ("['“”‘’]", "JSON needs straight double quotes"),
    ("True|False|None", "JSON writes true, false and null in lower case"),
    ("```", "remove the backticks round the JSON"),
    ("\u00a0", "this is a no-break space; type an ordinary one"),
    ("[−–]", "type the minus sign as a hyphen"),
)


def read_json(content: bytes) -> tuple[object, list[str]]:
    """Return the value and any warnings, or raise an `InputError` that gives the line of each fault."""
    text, warnings = decode(content, remedy="save the file as UTF-8")
    text = re.sub(r"\r\n?", "\n", text).rstrip("\x1a\x00")
    if not text.strip():
        raise InputError("the file is empty")
    try:
        value = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(_explained(error), f"line {error.lineno}, column {error.colno}") from None
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or has a number that is far too long") from None
    if problems := list(_let_through(text)):
        raise InputError(problems=problems)
    return value, warnings


def _explained(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    hint = next((hint for start, hint in _HINTS if re.match(start, rest)), None)
    if not rest.strip():
        hint = "the file ends too soon"
    elif before.endswith(",") and rest[0] in "]}":
        hint = "remove the comma after the last item"
    return f"not valid JSON: {hint or error.msg[0].lower() + error.msg[1:].removesuffix(' at')}"


def _let_through(text: str) -> Iterator[Problem]:
    """Go through text that is known to parse."""
    open_objects: list[dict[str, int]] = []
    line, counted_to = 1, 0
    for token in _TOKEN.finditer(text):
        line += text.count("\n", counted_to, token.start())
        counted_to = token.start()
        if token[0] == "{":
            open_objects.append({})
        elif token[0] == "}":
            open_objects.pop()
        elif token["number"] and not math.isfinite(float(token["number"])):
            yield Problem(f"line {line}", f"{token['number'][:20]} is not a finite number")
        elif token["is_key"]:
            key = json.loads(token["text"])
            if key in open_objects[-1]:
                yield Problem(f"line {line}", f"the key {key!r} is already given in line {open_objects[-1][key]}")
            open_objects[-1].setdefault(key, line)
