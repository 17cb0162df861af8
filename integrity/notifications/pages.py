from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.views.decorators.http import require_POST

from integrity.accounts.access import requires, user_of
from integrity.accounts.models import Ability
from integrity.notifications.lists import NOTIFICATIONS
from integrity.notifications.operations import mark_read, wants_email
from integrity.web.lists import list_page


@requires(Ability.READ)
def notifications(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    unread = user.notifications.filter(is_read=False).first()
    context = {"unread": unread, "can_email": settings.EMAIL_HOST, "emailed": wants_email(user)}
    return list_page(request, NOTIFICATIONS, lambda filters: context, user=user)


@requires(Ability.READ)
@require_POST
def read(request: HttpRequest, pk: int) -> HttpResponse:
    mark_read(user_of(request), pk)
    return redirect("notifications")


@requires(Ability.READ)
@require_POST
def email(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    user.preferences["email_digest"] = request.POST.get("email_digest") == "on"
    user.save(update_fields=["preferences"])
    return redirect("notifications")


urls = [
    path("notifications/", notifications, name="notifications"),
    path("notifications/read-up-to/<int:pk>/", read, name="read-notifications"),
    path("notifications/email/", email, name="email-notifications"),
]
