"""The routes that start a policy search or a what-if for a platform, and adopt one."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.planning.records import Method, RepairKind
from analysis.planning.what_if import Change
from integrity.accounts.access import user_of
from integrity.accounts.models import Ability
from integrity.assessments import api as assessments
from integrity.assessments.api import StudySummarySerializer
from integrity.planning import scenarios
from integrity.web.api import ReadOnly, body_of
from integrity.web.choices import choices_of


class ScenarioSerializer(serializers.Serializer[Any]):
    costs = serializers.DictField(required=False, help_text="As in the `platform_policy` study. They are remembered.")
    interval_years = serializers.FloatField(required=False, help_text="Of the practice to compare with.")
    histories = serializers.IntegerField(required=False)
    seed = serializers.IntegerField(required=False)


class SearchSerializer(ScenarioSerializer):
    methods = serializers.ListField(child=serializers.ChoiceField(choices_of(Method)), required=False)
    first_campaign = serializers.DateField(required=False)
    effort = serializers.FloatField(required=False)


class WhatIfSerializer(ScenarioSerializer):
    more_years = serializers.IntegerField(required=False)
    method = serializers.ChoiceField(choices_of(Method), required=False)
    repair = serializers.ChoiceField(choices_of(RepairKind), required=False)
    grind_depth_mm = serializers.FloatField(required=False)
    tags = serializers.ListField(child=serializers.CharField(), required=False)
    defer_campaign = serializers.DateField(required=False)
    defer_months = serializers.IntegerField(required=False)


class ScenarioActions(ReadOnly):
    """For the route of platforms."""

    @extend_schema(request=SearchSerializer, responses={202: StudySummarySerializer})
    @action(detail=True, methods=["post"], write_ability=Ability.PLAN)
    def optimise(self, request: Request, pk: str) -> Response:
        """Start a study that searches for the cheapest policy that keeps every target."""
        study = scenarios.start_search(self.get_object(), body_of(request, SearchSerializer().fields), user_of(request))
        return Response(StudySummarySerializer(study).data, 202)

    @extend_schema(request=WhatIfSerializer, responses={202: StudySummarySerializer})
    @action(detail=True, methods=["post"], url_path="what-if", write_ability=Ability.PLAN)
    def what_if(self, request: Request, pk: str) -> Response:
        """Start a study that tries a change on a copy of the platform."""
        options = body_of(request, WhatIfSerializer().fields)
        change = {name: options.pop(name) for name in Change.model_fields if name in options}
        study = scenarios.start_what_if(self.get_object(), change, options, user_of(request))
        return Response(StudySummarySerializer(study).data, 202)


class StudyViewSet(assessments.StudyViewSet):
    """Studies of any kind, run as jobs."""

    @extend_schema(request=None, responses=StudySummarySerializer)
    @action(detail=True, methods=["post"], write_ability=Ability.ENGINEER)
    def adopt(self, request: Request, pk: str) -> Response:
        """Make a platform follow this policy, or make this what-if's change."""
        study = scenarios.adopt(self.get_object(), user_of(request))
        return Response(StudySummarySerializer(self.get_queryset().get(pk=study.pk)).data)
