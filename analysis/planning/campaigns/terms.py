"""What a platform's campaigns are planned under: its season, capacity, costs and survey intervals."""

import calendar
import datetime
from enum import StrEnum
from typing import Annotated

from pydantic import Field

from analysis.planning.snapshot import DAYS_PER_YEAR
from analysis.validation import Input, Number


class Exposure(StrEnum):
    L1 = "L1"
    L2 = "L2"
    L3 = "L3"
    #: Not a fixed platform, such as a crane, so that no survey level is prescribed.
    NONE = "none"


_Month = Annotated[int, Field(ge=1, le=12)]
_Cost = Annotated[Number, Field(ge=0, le=1e12)]
_Years = Annotated[Number, Field(ge=1, le=50)]


class CampaignTerms(Input):
    """The default costs are invented placeholders, in no currency. Only their ratios shape a plan."""

    #: A season may run over the new year.
    season_first_month: _Month = 5
    season_last_month: _Month = 9
    #: The most items that need the vessel in one campaign.
    capacity: Annotated[int, Field(ge=1, le=1_000_000)] | None = None
    mobilisation_cost: _Cost = 250_000.0
    inspection_cost: _Cost = 4_000.0
    repair_cost: _Cost = 60_000.0
    level_1_cost: _Cost = 5_000.0
    level_2_cost: _Cost = 40_000.0
    level_3_cost: _Cost = 80_000.0
    discount_rate: Annotated[Number, Field(ge=0, le=0.3)] = 0.05
    exposure: Exposure | None = None
    #: In place of the exposure category's intervals.
    level_1_years: _Years | None = None
    level_2_years: _Years | None = None
    level_3_years: _Years | None = None

    @property
    def season_text(self) -> str:
        return f"{calendar.month_name[self.season_first_month]} to {calendar.month_name[self.season_last_month]}"

    def in_season(self, day: datetime.date) -> bool:
        """Return whether a day lies in the season.

        >>> southern = CampaignTerms(season_first_month=11, season_last_month=2)
        >>> [southern.in_season(datetime.date(2030, month, 1)) for month in (1, 3, 11)]
        [True, False, True]
        """
        first = self.season_first_month
        return (day.month - first) % 12 <= (self.season_last_month - first) % 12

    def next_opening(self, day: datetime.date) -> datetime.date:
        """Return the first day of the first season that opens after a day."""
        return datetime.date(day.year + (day.month >= self.season_first_month), self.season_first_month, 1)

    def discount(self, day: datetime.date, today: datetime.date) -> float:
        """Return what a cost of 1 on a day is worth today."""
        return float((1 + self.discount_rate) ** (-max((day - today).days, 0) / DAYS_PER_YEAR))
