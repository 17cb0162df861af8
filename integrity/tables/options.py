"""What a user can say about a file that does not speak for itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from analysis.errors import InputError

#: In a mapping, the column of a header that is to be left out.
IGNORE = "ignore"


@dataclass(frozen=True)
class ReadOptions:
    #: For text without a byte-order mark.
    encoding: str | None = None
    sheet: str | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal[".", ","] | None = None
    #: From a header in the file to the name of a column, or to `IGNORE`. Headers that the file lacks do no harm.
    mapping: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.date_order and self.date_order not in ("dmy", "mdy"):
            raise InputError(f"must be dmy or mdy (got {self.date_order!r})", "date_order")
        if self.decimal and self.decimal not in (".", ","):
            raise InputError(f"must be a point or a comma (got {self.decimal!r})", "decimal")
