"""The site's change log: a view over the history of every kind of row."""

import datetime
import heapq
import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

from django.apps import apps
from django.db.models import Count, F, Max, QuerySet
from django.db.models.functions import TruncMinute

from integrity.register.models import Platform
from integrity.register.tracking import Version, version_of

_TOGETHER = ("platform_of", "history_user", "history_change_reason", "history_type", "minute")
_SHOWN = 5


class Entry(NamedTuple):
    name: str
    link: str
    version: Version


class Group(NamedTuple):
    """What one person did to one kind of row, for one reason, in one minute: an import, say, or a bulk edit."""

    when: datetime.datetime
    platform: Platform | None
    kind: str
    total: int
    #: The latest few.
    entries: list[Entry]


def _histories(platform: Platform | None, who: str, before: datetime.datetime | None) -> Iterator[QuerySet[Any]]:
    for model in apps.get_app_config("integrity").get_models():
        if kind := getattr(model, "instance_type", None):
            names = {field.name for field in kind._meta.fields}
            path = "id" if kind is Platform else "platform" if "platform" in names else "hot_spot__platform"
            rows = model._default_manager.annotate(platform_of=F(path), minute=TruncMinute("history_date"))
            only = {"platform_of": platform and platform.pk, "history_user__username": who, "history_date__lt": before}
            yield rows.filter(**{name: value for name, value in only.items() if value})


def _entry(row: Any) -> Entry:
    same = type(row).objects.filter(**{row.instance_type._meta.pk.attname: row.instance.pk})
    before = same.filter(history_id__lt=row.history_id).order_by("-history_id").first()
    thing = row.instance
    spot = getattr(thing, "hot_spot", None)
    link = thing.get_absolute_url() if hasattr(thing, "get_absolute_url") else ""
    return Entry(f"{spot}: {thing}" if spot else str(thing), link, version_of(row, before))


def change_log(
    platform: Platform | None = None, who: str = "", before: datetime.datetime | None = None, count: int = 30
) -> list[Group]:
    """Return the latest groups of changes."""
    streams = []
    for rows in _histories(platform, who, before):
        groups = rows.order_by().values(*_TOGETHER).annotate(when=Max("history_date"), total=Count("history_id"))
        streams.append([(group, rows) for group in groups.order_by("-when")[:count]])
    platforms, log = Platform.objects.in_bulk(), []
    for group, rows in itertools.islice(heapq.merge(*streams, key=lambda it: it[0]["when"], reverse=True), count):
        minute = (group["minute"], group["minute"] + datetime.timedelta(minutes=1))
        members = rows.filter(history_date__range=minute, **{name: group[name] for name in _TOGETHER})
        entries = list(map(_entry, members.select_related("history_user").order_by("-history_id")[:_SHOWN]))
        meta = rows.model.instance_type._meta
        kind = str(meta.verbose_name if group["total"] == 1 else meta.verbose_name_plural)
        log.append(Group(group["when"], platforms.get(group["platform_of"]), kind, group["total"], entries))
    return log


def every_change(platform: Platform | None = None, who: str = "") -> tuple[list[str], Iterator[list[Any]]]:
    """Return the whole log as a sheet, with a row for each version."""

    def rows() -> Iterator[list[Any]]:
        names = dict(Platform.objects.values_list("pk", "name"))
        for history in _histories(platform, who, None):
            meta, before = history.model.instance_type._meta, None
            for row in history.select_related("history_user").order_by(meta.pk.attname, "history_id").iterator():
                pk = getattr(row, meta.pk.attname)
                version = version_of(row, before if before and getattr(before, meta.pk.attname) == pk else None)
                changes = "; ".join(f"{name}: {old} to {new}" for name, old, new in version.changes)
                yield [version.when, names.get(row.platform_of), str(meta.verbose_name), pk, *version[1:4], changes]
                before = row

    return ["when", "platform", "kind", "id", "who", "what", "reason", "changes"], rows()
