"""A platform's planning settings. One that has never been edited plans with the defaults."""

import calendar
from typing import Any, Self

from django.db import models
from django.urls import reverse

from analysis.planning.campaigns.terms import CampaignTerms, Exposure
from integrity.register.models import Platform
from integrity.register.tracking import Tracked, history, parse

_MONTHS = [(number, calendar.month_name[number]) for number in range(1, 13)]
_EXPOSURES = [
    (Exposure.L1.value, "L1: manned and not evacuated, or of high consequence"),
    (Exposure.L2.value, "L2: neither L1 nor L3"),
    (Exposure.L3.value, "L3: unmanned and of low consequence"),
    (Exposure.NONE.value, "None: no survey levels apply"),
]
_DEFAULT = CampaignTerms()
_COSTS = [name for name in CampaignTerms.model_fields if name.endswith("_cost")]


def _cost(label: str, default: float) -> Any:
    return models.FloatField(
        label, default=default, help_text=f"The default, {default:,.0f}, is an invented placeholder."
    )


def _years(numeral: str) -> Any:
    label = f"Level {numeral} interval (years)"
    return models.FloatField(label, null=True, blank=True, help_text="If empty, that of the exposure category.")


class PlanningSettings(Tracked):
    record_type = CampaignTerms

    platform = models.OneToOneField(Platform, models.PROTECT, related_name="planning_settings")
    season_first_month = models.PositiveSmallIntegerField(choices=_MONTHS, default=_DEFAULT.season_first_month)
    season_last_month = models.PositiveSmallIntegerField(choices=_MONTHS, default=_DEFAULT.season_last_month)
    capacity = models.PositiveIntegerField(
        null=True, blank=True, help_text="The most items that need the vessel in one campaign. If empty, no limit."
    )
    discount_rate = models.FloatField(default=_DEFAULT.discount_rate, help_text="A year: 0.05 is 5 %.")
    mobilisation_cost = _cost("cost of a mobilisation", _DEFAULT.mobilisation_cost)
    inspection_cost = _cost("cost of inspecting a weld", _DEFAULT.inspection_cost)
    repair_cost = _cost("cost of a repair", _DEFAULT.repair_cost)
    level_1_cost = _cost("cost of a Level I survey", _DEFAULT.level_1_cost)
    level_2_cost = _cost("cost of a Level II survey", _DEFAULT.level_2_cost)
    level_3_cost = _cost("cost of a Level III survey", _DEFAULT.level_3_cost)
    exposure = models.CharField(
        "exposure category", max_length=4, choices=_EXPOSURES, blank=True, help_text="If empty, no surveys are planned."
    )
    level_1_years = _years("I")
    level_2_years = _years("II")
    level_3_years = _years("III")

    history = history()

    class Meta:
        verbose_name_plural = "planning settings"

    def __str__(self) -> str:
        return "Campaign planning"

    def get_absolute_url(self) -> str:
        return reverse("platform-campaigns", args=[self.platform_id])

    @classmethod
    def of(cls, platform: Platform) -> Self:
        return cls.objects.filter(platform=platform).first() or cls(platform=platform)

    @property
    def terms(self) -> CampaignTerms:
        return parse(CampaignTerms, self.values())

    @property
    def cost_caveat(self) -> str:
        left = sum(getattr(self, name) == getattr(_DEFAULT, name) for name in _COSTS)
        return f"{'The' if left == len(_COSTS) else 'Some'} costs are invented placeholders." if left else ""
