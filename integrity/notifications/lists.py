import django_filters

from integrity.notifications.models import Notification, Topic
from integrity.web import filters, tables
from integrity.web.lists import Listing


class NotificationFilters(filters.Filters):
    searched = ("text",)

    platform = filters.by_platform()
    topic = django_filters.ChoiceFilter(choices=Topic.choices)
    is_read = filters.Truth(label="Read")


class NotificationTable(tables.Table):
    is_read = tables.Truth("Read")
    created_at = tables.day("When")
    platform = tables.Column(order_by="platform__name")
    topic = tables.Column()
    text = tables.Column("What", linkify=True, orderable=False)


NOTIFICATIONS = Listing(
    "notifications",
    "Notifications",
    lambda: Notification.objects.select_related("platform"),
    NotificationTable,
    NotificationFilters,
    "You have had none. They come when a date moves earlier, work falls due, or something needs an engineer.",
    template="notifications/list.html",
)
