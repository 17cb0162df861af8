"""Who may reach a page or an API route. One that does not say is closed to everybody."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin
from rest_framework.permissions import SAFE_METHODS, BasePermission

from integrity.accounts.models import Ability, User

_View = TypeVar("_View", bound=Callable[..., Any])


def requires(ability: Ability) -> Callable[[_View], _View]:
    def mark(view: _View) -> _View:
        view.ability = ability  # type: ignore[attr-defined]
        return view

    return mark


def public(view: _View) -> _View:
    view.is_public = True  # type: ignore[attr-defined]
    return view


def user_of(request: Any) -> User:
    """Return the user of a request that has passed the checks below."""
    return cast(User, request.user)


def require(request: HttpRequest, ability: Ability) -> None:
    if not user_of(request).can(ability):
        raise PermissionDenied(ability.refusal)


class DenyByDefault(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: Any, *args: Any) -> HttpResponse | None:
        # An API view has a `cls`; it reads tokens as well as sessions, and then asks `HasAbility`.
        if getattr(view, "is_public", False) or hasattr(view, "cls"):
            return None
        if not request.user.is_authenticated:
            if "HX-Request" in request.headers:
                return HttpResponse(status=401, headers={"HX-Refresh": "true"})
            return redirect_to_login(request.get_full_path())
        if not hasattr(view, "ability"):
            raise PermissionDenied
        require(request, view.ability)
        return None


class HasAbility(BasePermission):
    """Any role may read. Anything else needs the ability that the view names for the action, or for writing."""

    def has_permission(self, request: Any, view: Any) -> bool:
        if not request.user.is_authenticated:
            return False
        if request.method.lower() not in view.http_method_names or not hasattr(view, request.method.lower()):
            return bool(request.user.can(Ability.READ))  # The answer is then "method not allowed".
        ability = Ability.READ if request.method in SAFE_METHODS else getattr(view, "write_ability", None)
        self.message = ability.refusal if ability else "Nobody may do this."
        return ability is not None and request.user.can(ability)
