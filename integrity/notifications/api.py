from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from integrity.accounts.access import user_of
from integrity.accounts.models import Ability
from integrity.notifications.lists import NotificationFilters
from integrity.notifications.models import Notification
from integrity.notifications.operations import mark_read
from integrity.web.api import ReadOnly


class NotificationSerializer(serializers.ModelSerializer[Notification]):
    class Meta:
        model = Notification
        fields = ["id", "platform", "topic", "text", "link", "created_at", "is_read"]


class NotificationViewSet(ReadOnly):
    """Your own notifications, the latest first."""

    queryset = Notification.objects.all()
    serializer_class, filterset_class = NotificationSerializer, NotificationFilters

    def get_queryset(self) -> QuerySet[Notification]:
        return Notification.objects.filter(user=self.request.user.pk)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"], write_ability=Ability.READ)
    def read(self, request: Request, pk: str) -> Response:
        """Mark this one, and all before it, as read."""
        notification = self.get_object()
        mark_read(user_of(request), notification.pk)
        return self.show(notification)
