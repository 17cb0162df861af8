"""Creating logins and API tokens."""

import secrets

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from knox.models import AuthToken

from analysis.errors import InputError, Problem
from integrity.accounts.models import User


def new_password() -> str:
    """Return about 70 random bits that are easy to type on a tablet."""
    return "-".join("".join(secrets.choice("abcdefghjkmnpqrstuvwxyz23456789") for _ in range(5)) for _ in range(3))


def find_user(username: str) -> User:
    user = User.objects.filter(username=username).first()
    if user is None:
        raise InputError(f"there is no user named {username!r}", "username")
    return user


def save_user(user: User, password: str | None = None) -> User:
    try:
        if password is not None:
            validate_password(password, user)
            user.set_password(password)
    except ValidationError as error:
        raise InputError(" ".join(error.messages), "password") from None
    try:
        user.full_clean()
    except ValidationError as error:
        raise InputError(problems=[Problem(f, " ".join(m)) for f, m in error.message_dict.items()]) from None
    user.save()
    return user


def new_token(user: User) -> str:
    """Return a token. Only its digest is kept, so it cannot be shown again."""
    return str(AuthToken.objects.create(user)[1])


def revoke_tokens(user: User) -> int:
    return int(AuthToken.objects.filter(user=user).delete()[0])
