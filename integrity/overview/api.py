"""The routes of platforms and hot spots, which show their results beside their own fields."""

import dataclasses
from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.errors import InputError
from analysis.planning.outcome import Status
from integrity.accounts.access import user_of
from integrity.accounts.models import Ability
from integrity.assessments.api import ResultSerializer
from integrity.assessments.cracks.api import CrackActions
from integrity.assessments.plots import curves_for
from integrity.jobs.api import JobSerializer
from integrity.overview.lists import HotSpotFilters, PlatformFilters
from integrity.planning.scenario_api import ScenarioActions
from integrity.register import operations
from integrity.register.bulk_api import BulkViewSet
from integrity.register.models import Freshness, HotSpot, Platform
from integrity.register.revisions import request_reassessment
from integrity.web.api import FreshnessFields, TrackedSerializer, TrackedViewSet, related
from integrity.web.choices import choices_of
from integrity.web.errors import Refused


class PlatformSerializer(TrackedSerializer):
    is_current = serializers.BooleanField(read_only=True)
    freshness = serializers.ChoiceField(Freshness.choices, read_only=True)

    class Meta:
        model = Platform
        read_only_fields = ["invented", "revision", "assessment", "next_reassessment_at", "failure"]
        fields = [
            "id",
            *Platform.record_type.model_fields,
            *read_only_fields,
            "is_current",
            "freshness",
            "withdrawn",
            "reason",
        ]


class FigureSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    value = serializers.JSONField()
    subject = serializers.CharField(source="group.title")
    origin = serializers.CharField(source="group.origin")
    status = serializers.CharField(source="group.status", help_text="checked, secondary, recalled or project.")
    overridden = serializers.BooleanField()


class PlatformViewSet(ScenarioActions, TrackedViewSet):
    """Jackets, cranes and any other structure with welds."""

    queryset = Platform.objects.all()
    serializer_class, filterset_class, write_ability = PlatformSerializer, PlatformFilters, Ability.ENGINEER
    set_withdrawn = staticmethod(operations.withdraw_platform)

    def add(self, values: dict[str, Any]) -> Platform:
        return operations.add_platform(values, user_of(self.request))

    def correct(self, row: Platform, reason: object, values: dict[str, Any]) -> Platform:
        return operations.correct_platform(row, values, user_of(self.request), reason)

    @extend_schema(request=None, responses={202: JobSerializer})
    @action(detail=True, methods=["post"], write_ability=Ability.PLAN)
    def reassess(self, request: Request, pk: str) -> Response:
        """Reassess it now. Every change does this by itself."""
        return Response(JobSerializer(request_reassessment(self.get_object(), user_of(request))).data, 202)

    @extend_schema(responses=FigureSerializer(many=True), filters=False)
    @action(detail=True, pagination_class=None)
    def basis(self, request: Request, pk: str) -> Response:
        """Every figure of its design basis. To change one, set `basis_overrides`."""
        return Response(FigureSerializer(self.get_object().basis.figures(), many=True).data)


class HotSpotSerializer(FreshnessFields, TrackedSerializer):
    due_date = serializers.DateField(source="latest.due_date", read_only=True, allow_null=True)
    annual_pf = serializers.FloatField(source="latest.annual_pf", read_only=True, allow_null=True)
    status = serializers.ChoiceField(choices_of(Status), source="latest.status", read_only=True, allow_null=True)
    result = ResultSerializer(source="latest", read_only=True, allow_null=True)

    class Meta:
        model = HotSpot
        fields = [
            *("id", "platform", *HotSpot.record_type.model_fields),
            *["due_date", "annual_pf", "status", "is_current", "freshness", "failure", "result", "withdrawn", "reason"],
        ]


class HotSpotViewSet(CrackActions, BulkViewSet):
    """A null `due_date` means that none is needed only if `status` is `not_due`."""

    queryset = HotSpot.objects.filter(platform__withdrawn=False).with_results()
    serializer_class, filterset_class, write_ability = HotSpotSerializer, HotSpotFilters, Ability.ENGINEER
    set_withdrawn = staticmethod(operations.withdraw_hot_spot)

    def add(self, values: dict[str, Any]) -> HotSpot:
        platform = related(Platform.objects.all(), values.pop("platform", None), "platform")
        return operations.add_hot_spot(platform, values, user_of(self.request))

    def correct(self, row: HotSpot, reason: object, values: dict[str, Any]) -> HotSpot:
        if str(values.pop("platform", row.platform_id)) != str(row.platform_id):
            raise InputError("a hot spot cannot move to another platform", "platform")
        return operations.correct_hot_spot(row, values, user_of(self.request), reason)

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def curves(self, request: Request, pk: str) -> Response:
        """The annual probability and the crack depth against time, and the fit to the S-N result."""
        spot = self.get_object()
        if not (curves := spot.result and curves_for(spot.result)):
            raise Refused(f"{spot} has not been assessed.")
        named = {
            "depths": dict(zip(("p05", "p50", "p95"), map(dataclasses.asdict, curves.depths), strict=False)),
            "fit": dict(zip(("age_years", "sn_cumulative_pf", "crack_cumulative_pf"), curves.fit, strict=True)),
        }
        return Response(dataclasses.asdict(curves) | named | {"is_current": spot.platform.is_current})
