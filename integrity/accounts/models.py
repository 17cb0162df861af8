from enum import Enum

from django.contrib.auth.models import AbstractUser
from django.db import models

from integrity.web.errors import Forbidden


class Role(models.TextChoices):
    VIEWER = "viewer"
    OPERATOR = "operator"
    PLANNER = "planner"
    ENGINEER = "engineer"


class Ability(Enum):
    """Each is the roles that have it."""

    READ = (Role.VIEWER, Role.OPERATOR, Role.PLANNER, Role.ENGINEER)
    LOG = (Role.OPERATOR, Role.ENGINEER)
    PLAN = (Role.PLANNER, Role.ENGINEER)
    ENGINEER = (Role.ENGINEER,)

    @property
    def refusal(self) -> str:
        return f"This needs the role of {' or '.join(self.value)}."


class User(AbstractUser):
    #: An account with no role can do nothing.
    role = models.CharField(max_length=20, choices=Role, blank=True)
    #: Each list's chosen columns and saved filters.
    preferences = models.JSONField(default=dict, blank=True)

    def can(self, ability: Ability) -> bool:
        return self.is_active and self.role in ability.value

    def require(self, ability: Ability) -> None:
        if not self.can(ability):
            raise Forbidden(f"{self.username} may not do this. {ability.refusal}")

    @property
    def may(self) -> dict[str, bool]:
        """For templates: `user.may.log`."""
        return {ability.name.lower(): self.can(ability) for ability in Ability}

    @property
    def signature(self) -> str:
        return f"{self.get_full_name()} ({self.username})" if self.get_full_name() else self.username
