"""The change log's page and API route."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.errors import InputError
from integrity.accounts.access import requires
from integrity.accounts.models import Ability
from integrity.overview.changes import change_log, every_change
from integrity.register.models import Platform
from integrity.web.api import VersionSerializer
from integrity.web.lists import download, sheet_file


class ChangeFilters(forms.Form):
    platform = forms.ModelChoiceField(Platform.objects.all(), required=False, empty_label="All")
    who = forms.CharField(required=False)
    before = forms.DateTimeField(required=False, widget=forms.HiddenInput)


@requires(Ability.READ)
def changes(request: HttpRequest) -> HttpResponse:
    form = ChangeFilters(request.GET)
    if form.is_valid() and (ending := request.GET.get("export")) in ("csv", "xlsx"):
        sheet = every_change(form.cleaned_data["platform"], form.cleaned_data["who"])
        return download(sheet_file(sheet, "Changes", ending), f"changes.{ending}")
    groups = change_log(**form.cleaned_data) if form.is_valid() else []
    return render(request, "overview/changes.html", {"title": "Change log", "form": form, "groups": groups})


class ChangeQuerySerializer(serializers.Serializer[Any]):
    platform = serializers.PrimaryKeyRelatedField(queryset=Platform.objects.all(), required=False)
    who = serializers.CharField(required=False)
    before = serializers.DateTimeField(required=False, help_text="For the next page, the last group's `when`.")


class EntrySerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    link = serializers.CharField()
    version = VersionSerializer()


class GroupSerializer(serializers.Serializer[Any]):
    when = serializers.DateTimeField()
    platform = serializers.IntegerField(source="platform.pk", allow_null=True)
    kind = serializers.CharField()
    total = serializers.IntegerField()
    entries = EntrySerializer(many=True, help_text="The latest few.")


class ChangeLogSerializer(serializers.Serializer[Any]):
    count = serializers.IntegerField(help_text="Of the groups on this page.")
    results = GroupSerializer(many=True)


class ChangeLog(APIView):
    @extend_schema(parameters=[ChangeQuerySerializer], responses=ChangeLogSerializer)
    def get(self, request: Request) -> Response:
        """The latest changes to anything, in groups."""
        query = ChangeQuerySerializer(data=request.query_params)
        for name in request.query_params.keys() - query.fields.keys():
            raise InputError("is not a filter of this list", name)
        query.is_valid(raise_exception=True)
        groups = change_log(**query.validated_data)
        return Response(ChangeLogSerializer({"count": len(groups), "results": groups}).data)


urls = [path("changes/", changes, name="changes")]
