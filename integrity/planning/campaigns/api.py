from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from integrity.accounts.access import user_of
from integrity.accounts.models import Ability
from integrity.jobs.api import JobSerializer
from integrity.planning.campaigns import moving, operations, recording
from integrity.planning.campaigns.lists import CampaignFilters, listed
from integrity.planning.campaigns.proposing import request_plan
from integrity.planning.campaigns.serializers import (
    ApproveCampaignSerializer,
    CampaignDetailSerializer,
    CampaignItemSerializer,
    CampaignSerializer,
    CleanResultSerializer,
    DeferCampaignSerializer,
    MoveEffectSerializer,
    MoveItemSerializer,
)
from integrity.planning.campaigns.work_pack import file_name, work_pack
from integrity.register.models import Platform
from integrity.web.api import AnyAccept, ReadOnly, ReasonSerializer, body_of, related
from integrity.web.lists import download

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_ITEM, _DATE = OpenApiParameter("item", int, required=True), OpenApiParameter("date", OpenApiTypes.DATE, required=True)


class CampaignViewSet(ReadOnly):
    """Proposals are refreshed after each assessment. An approved campaign changes only by a planner's hand."""

    queryset = listed()
    filterset_class, write_ability = CampaignFilters, Ability.PLAN

    def get_serializer_class(self) -> Any:
        return CampaignSerializer if self.action == "list" else CampaignDetailSerializer

    def _item(self, pk: object) -> Any:
        return related(self.get_object().items.all(), pk, "item")

    @extend_schema(
        request=inline_serializer("PlanCampaigns", {"platform": serializers.IntegerField()}),
        responses={202: JobSerializer},
    )
    def create(self, request: Request) -> Response:
        """Ask for a platform's proposals to be refreshed."""
        platform = related(Platform.objects.all(), body_of(request, ["platform"]).get("platform"), "platform")
        return Response(JobSerializer(request_plan(platform, user_of(request))).data, 202)

    @extend_schema(request=ApproveCampaignSerializer)
    @action(detail=True, methods=["post"])
    def approve(self, request: Request, pk: str) -> Response:
        """Approve a proposal in your name."""
        return self.show(operations.approve(self.get_object(), user_of(request), **body_of(request, ["version"])))

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def start(self, request: Request, pk: str) -> Response:
        """Mark it as in progress. Logging its first result does that too."""
        return self.show(operations.start(self.get_object(), user_of(request)))

    @extend_schema(request=ReasonSerializer)
    @action(detail=True, methods=["post"])
    def close(self, request: Request, pk: str) -> Response:
        """End it. Work that is not logged is proposed again."""
        reason = body_of(request, ["reason"]).get("reason")
        return self.show(operations.close(self.get_object(), user_of(request), reason))

    @extend_schema(request=ReasonSerializer, responses={204: None})
    @action(detail=True, methods=["post"])
    def release(self, request: Request, pk: str) -> Response:
        """Withdraw its approval and pins, so that planning may change or drop it."""
        operations.release(self.get_object(), user_of(request), body_of(request, ["reason"]).get("reason"))
        return Response(status=204)

    @extend_schema(parameters=[OpenApiParameter("months", int, required=True)], responses=MoveEffectSerializer)
    @action(detail=True, url_path="defer")
    def what_if_deferred(self, request: Request, pk: str) -> Response:
        """The risk and cost of deferring it. Nothing is stored."""
        effect = moving.what_if_deferred(self.get_object(), request.query_params.get("months"))
        return Response(MoveEffectSerializer(effect).data)

    @extend_schema(request=DeferCampaignSerializer)
    @what_if_deferred.mapping.post
    def defer(self, request: Request, pk: str) -> Response:
        """Adopt a deferral. The campaign is flagged if that passes a due date."""
        body = body_of(request, ["months", "reason"])
        return self.show(moving.defer(self.get_object(), body.get("months"), user_of(request), body.get("reason")))

    @extend_schema(parameters=[_ITEM, _DATE], responses=MoveEffectSerializer)
    @action(detail=True, url_path="move")
    def what_if_moved(self, request: Request, pk: str) -> Response:
        """The risk and cost of moving one item to another day. Nothing is stored."""
        asked = request.query_params
        return Response(
            MoveEffectSerializer(moving.what_if_moved(self._item(asked.get("item")), asked.get("date"))).data
        )

    @extend_schema(request=MoveItemSerializer)
    @what_if_moved.mapping.post
    def move(self, request: Request, pk: str) -> Response:
        """Move an item, and answer with the campaign that now holds it."""
        body = body_of(request, ["item", "date", "reason"])
        return self.show(
            moving.move(self._item(body.get("item")), body.get("date"), user_of(request), body.get("reason"))
        )

    @extend_schema(request=CleanResultSerializer, responses=CampaignItemSerializer)
    @action(detail=True, methods=["post"], write_ability=Ability.LOG)
    def clean(self, request: Request, pk: str) -> Response:
        """Log that nothing was found at an item. Sending it twice makes one record."""
        body = body_of(request, ["item", "date", "method", "report"])
        item = self._item(body.pop("item", None))
        recording.log_clean(item, body, user_of(request))
        return Response(CampaignItemSerializer(self._item(item.pk)).data)

    def _pack(self, form: str) -> HttpResponse:
        campaign = self.get_object()
        return download(work_pack(campaign, form), file_name(campaign, form))

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @action(detail=True, content_negotiation_class=AnyAccept)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        """The work pack, to print."""
        return self._pack("pdf")

    @extend_schema(responses={(200, _XLSX): OpenApiTypes.BINARY})
    @action(detail=True, content_negotiation_class=AnyAccept)
    def xlsx(self, request: Request, pk: str) -> HttpResponse:
        """The work pack, to fill in."""
        return self._pack("xlsx")
