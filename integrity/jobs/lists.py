import django_filters
import django_tables2

from integrity.jobs.models import Job, State
from integrity.web import filters, tables
from integrity.web.lists import Listing


class JobFilters(filters.Filters):
    searched = ("title", "message")

    platform = filters.by_platform()
    state = django_filters.ChoiceFilter(choices=State.choices)
    kind = django_filters.CharFilter()


class JobTable(tables.Table):
    optional = ("kind", "attempt", "platform")

    id = tables.Column("No.")
    title = tables.Column("Job")
    kind = tables.Column()
    platform = tables.Column(linkify=True)
    state = tables.Badge()
    message = django_tables2.TemplateColumn(template_name="jobs/progress_cell.html", verbose_name="Outcome")
    requested_by = tables.Column(default="the system")
    requested_at = tables.day("Requested")
    seconds = tables.Number(orderable=False)
    attempt = tables.Number()

    def render_seconds(self, value: float) -> str:
        return f"{value:.1f}"

    def value_message(self, value: str) -> str:
        return value


JOBS = Listing(
    "jobs",
    "Jobs",
    lambda: Job.objects.select_related("platform", "requested_by"),
    JobTable,
    JobFilters,
    "Jobs appear when a platform changes.",
    with_progress=True,
)
