from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response

from integrity.accounts.access import user_of
from integrity.accounts.models import Ability
from integrity.jobs import operations
from integrity.jobs.kinds import KINDS, may_cancel
from integrity.jobs.lists import JobFilters
from integrity.jobs.models import Job
from integrity.web.api import ReadOnly


class JobSerializer(serializers.ModelSerializer[Job]):
    requested_by = serializers.CharField(read_only=True, allow_null=True)

    class Meta:
        model = Job
        fields = [
            "id",
            "kind",
            "title",
            "platform",
            "state",
            "progress",
            "message",
            "attempt",
            "requested_by",
            "requested_at",
            "started_at",
            "finished_at",
        ]


class JobViewSet(ReadOnly):
    queryset = Job.objects.select_related("requested_by")
    serializer_class, filterset_class = JobSerializer, JobFilters

    @extend_schema(request=None)
    @action(detail=True, methods=["post"], write_ability=Ability.READ)
    def cancel(self, request: Request, pk: str) -> Response:
        """Stop a job. Whoever may start its kind may stop it."""
        job = self.get_object()
        if not may_cancel(user_of(request), job):
            raise PermissionDenied(KINDS[job.kind].ability.refusal)
        operations.cancel(job, user_of(request))
        return self.show(job)
