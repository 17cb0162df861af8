import uuid
from typing import Any

from django import forms
from django.urls import reverse

from analysis.planning.records import Finding, Method, RepairKind
from integrity.findings.models import Inspection, Repair
from integrity.register.models import Platform
from integrity.web.choices import choices_of
from integrity.web.forms import RowForm


class Buttons(forms.RadioSelect):
    """Choices as a row of large buttons."""


class RecordForm(RowForm):
    platform = forms.ModelChoiceField(Platform.objects.filter(withdrawn=False), required=False, empty_label="Any")
    tag = forms.CharField(label="Hot spot tag", max_length=100)
    submission_key = forms.CharField(widget=forms.HiddenInput, initial=uuid.uuid4, required=False, max_length=100)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, reason_required=True, **kwargs)
        suggest = {"hx-get": reverse("tags"), "hx-target": "#tags", "hx-include": "#id_platform"}
        typing = {"hx-trigger": "input changed delay:120ms", "list": "tags", "autocomplete": "off"}
        self.fields["tag"].widget.attrs |= suggest | typing | {"autofocus": not self.is_bound, "spellcheck": "false"}
        if self.instance.pk:
            self.fields["platform"].disabled = True
        for field in self.fields.values():
            if isinstance(field, forms.FloatField):
                field.widget.attrs["inputmode"] = "decimal"


class InspectionForm(RecordForm):
    method = forms.ChoiceField(choices=[(str(method), str(method)) for method in Method], widget=Buttons)
    result = forms.ChoiceField(choices=choices_of(Finding), widget=Buttons)

    class Meta(RowForm.Meta):
        model = Inspection
        fields = [
            "platform",
            "tag",
            "method",
            "result",
            "depth_mm",
            "length_mm",
            "date",
            "report",
            "note",
            "after_repair",
        ]


class RepairForm(RecordForm):
    kind = forms.ChoiceField(choices=choices_of(RepairKind), widget=Buttons)

    class Meta(RowForm.Meta):
        model = Repair
        fields = ["platform", "tag", "kind", "depth_mm", "date", "report", "note"]
