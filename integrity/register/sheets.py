"""Exports in the columns that an import reads, so that one goes back in unchanged."""

from typing import Any

from django.db.models import QuerySet

from integrity.web.lists import Sheet


def importable(rows: QuerySet[Any]) -> Sheet:
    """Rows from several platforms get a column that says which."""
    names = sorted(rows.model.record_type.model_fields, key=lambda name: (name != "tag", name in ("report", "note")))
    through = "hot_spot__" if hasattr(rows.model, "hot_spot") else ""
    paths = [f"{through}tag" if name == "tag" else name for name in names]
    if rows.order_by().values(f"{through}platform").distinct()[:2].count() > 1:
        names, paths = ["platform", *names], [f"{through}platform__name", *paths]
    return names, rows.values_list(*paths).iterator()
