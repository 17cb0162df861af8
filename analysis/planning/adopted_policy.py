"""An inspection and repair policy that a platform's schedule follows. It can only bring work forward."""

from typing import Annotated

from pydantic import Field

from analysis.planning.records import Method, Text
from analysis.validation import Input, Number, Positive


class AdoptedPolicy(Input):
    words: Text = ""
    #: Inspect when the annual probability reaches this share of the target.
    target_share: Annotated[Number, Field(ge=1e-3, le=1)] = 1.0
    #: Inspect the welds that need inspecting at least this often.
    interval_years: Annotated[Number, Field(ge=0.25)] | None = None
    #: In place of each hot spot's planned method.
    method: Method | None = None
    #: Repair an open crack at once if it is deeper than this, or was not sized.
    repair_above_mm: Positive | None = None
