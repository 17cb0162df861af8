import django_filters

from integrity.exchange.models import Import, Stage, table_choices
from integrity.web import filters, tables
from integrity.web.lists import Listing


class ImportFilters(filters.Filters):
    searched = ("filename",)

    platform = filters.by_platform()
    table = django_filters.ChoiceFilter(choices=table_choices)
    state = django_filters.ChoiceFilter(choices=Stage.choices)


class ImportTable(tables.Table):
    id = tables.Column("No.")
    filename = tables.Column("File", linkify=True)
    platform = tables.Column(linkify=True)
    holds = tables.Column("Holds", accessor="table")
    state = tables.Badge()
    outcome = tables.Column("Outcome", accessor="job__message")
    created_by = tables.Column("By")
    created_at = tables.day("Sent")


IMPORTS = Listing(
    "imports",
    "Imports",
    lambda: Import.objects.select_related("platform", "job", "created_by").defer("content", "undo", "preview"),
    ImportTable,
    ImportFilters,
    "No file has been imported.",
    None,
    "exchange/list.html",
)
