"""The route that changes many rows at once."""

from typing import Any

from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.errors import InputError
from integrity.accounts.access import user_of
from integrity.register.bulk import change_all
from integrity.web.api import ReasonSerializer, TrackedViewSet, body_of

_COUNT = inline_serializer("Count", {"count": serializers.IntegerField()})


class BulkSerializer(ReasonSerializer):
    ids = serializers.ListField(child=serializers.IntegerField(min_value=1, max_value=2**62))
    values = serializers.DictField(default=dict)
    withdraw = serializers.BooleanField(default=False)


class BulkViewSet(TrackedViewSet):
    @extend_schema(request=BulkSerializer, responses=_COUNT)
    @action(detail=False, methods=["post"])
    def bulk(self, request: Request) -> Response:
        """Set the same values on many rows, or withdraw them: all, or none."""
        sent = BulkSerializer(data=body_of(request, BulkSerializer().fields))
        sent.is_valid(raise_exception=True)
        ids, values, withdraw, reason = (sent.validated_data[name] for name in ("ids", "values", "withdraw", "reason"))
        if withdraw == bool(values):
            raise InputError("give either values or withdraw", "values")
        rows = self.get_queryset().in_bulk(ids)
        if missing := set(ids) - rows.keys():
            raise InputError(f"there is no row with the id {min(missing)}", "ids")

        def change(row: Any) -> object:
            if withdraw:
                return self.set_withdrawn(row, request.user, reason, True)
            return self.correct(row, reason, dict(values))

        return Response({"count": change_all(list(rows.values()), change, user_of(request))})
