"""The words that pages show for the stored values of the numerics' enumerations."""

from collections.abc import Iterable
from enum import StrEnum

_LABELS = {
    "EC": "EC, eddy current",
    "ACFM": "ACFM, alternating current field",
    "MPI": "MPI, magnetic particle",
    "UT": "UT, ultrasonic",
    "CVI": "CVI, close visual",
    "FMD": "FMD, flooded member detection",
    "no_find": "Nothing found",
    "found": "Crack, not sized",
    "measured": "Crack, measured",
    "through_wall": "Through the wall",
    "grind": "Ground",
    "weld": "Rewelded",
    "replace": "Replaced",
    "due_soon": "Due within a year",
    "not_due": "No inspection needed",
    "unassessed": "Not assessed",
    "recomputing": "Being recomputed",
    "meets": "Meets targets",
    "conditions": "Meets targets with conditions",
    "does_not_meet": "Does not meet targets",
}


def label_of(value: str) -> str:
    return _LABELS.get(value, value.replace("_", " ").capitalize())


def choices_of(values: Iterable[StrEnum]) -> list[tuple[str, str]]:
    return [(str(value), label_of(value)) for value in values]
