from typing import Any

import django_filters
from django.db.models import QuerySet

from integrity.certificates.models import Certificate, Standing, Verdict
from integrity.web import filters, tables
from integrity.web.lists import Listing


def listed() -> QuerySet[Certificate]:
    return Certificate.objects.select_related("platform").defer("content")


class CertificateFilters(filters.Filters):
    searched = ("number", "platform__name", "approver")

    platform = filters.by_platform()
    state = django_filters.ChoiceFilter(choices=Standing.choices, empty_label="All but void")
    verdict = django_filters.ChoiceFilter(choices=Verdict.choices)
    number = django_filters.CharFilter()
    pdf_sha256 = django_filters.CharFilter(label="SHA-256 of the PDF", lookup_expr="iexact")

    def filter_queryset(self, queryset: QuerySet[Any]) -> Any:
        asked = self.form.cleaned_data.get("state")
        return super().filter_queryset(queryset if asked else queryset.exclude(state=Standing.VOID))


class CertificateTable(tables.Table):
    optional = ("state_reason", "pdf_sha256")

    number = tables.day("Certificate", linkify=True, empty_values=())
    platform = tables.Column(linkify=True)
    standing = tables.Badge("State", order_by="state")
    verdict = tables.Badge()
    valid_until = tables.day()
    created_at = tables.day("Drafted")
    approver = tables.Column("Approved by")
    state_reason = tables.Column("Why")
    pdf_sha256 = tables.Column("SHA-256 of the PDF")

    def render_number(self, record: Certificate) -> str:
        return str(record)


_FIRST = "A draft appears here as soon as a platform with hot spots has been assessed."
CERTIFICATES = Listing(
    "certificates", "Certificates", listed, CertificateTable, CertificateFilters, _FIRST, None, "certificates/list.html"
)
