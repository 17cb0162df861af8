"""Signing in, and a user's own page."""

from typing import Any

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth import views as auth
from django.contrib.auth.forms import PasswordChangeForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.views.decorators.cache import never_cache

from integrity.accounts import operations
from integrity.accounts.access import public, requires, user_of
from integrity.accounts.models import Ability, User
from integrity.web.forms import form_page


@public
def login(request: HttpRequest) -> Any:
    context = {"title": "Sign in", "no_users": not User.objects.exists()}
    return auth.LoginView.as_view(template_name="accounts/login.html", extra_context=context)(request)


@requires(Ability.READ)
@never_cache
def account(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    token = operations.new_token(user) if "new_token" in request.POST else None
    if "revoke_tokens" in request.POST:
        operations.revoke_tokens(user)
    return render(request, "accounts/account.html", {"title": "Your account", "token": token})


@requires(Ability.READ)
def password(request: HttpRequest) -> HttpResponse:
    form = PasswordChangeForm(user_of(request), request.POST if request.method == "POST" else None)

    def save(values: object) -> str:
        update_session_auth_hash(request, form.save())
        messages.success(request, "Your password is changed.")
        return "account"

    return form_page(request, form, save, title="Change your password", button="Change")


urls = [
    path("login/", login, name="login"),
    path("logout/", public(auth.LogoutView.as_view()), name="logout"),
    path("account/", account, name="account"),
    path("account/password/", password, name="password"),
]
