from django.conf import settings
from django.db import models
from django.utils import timezone

from integrity.register.models import Platform


class Topic(models.TextChoices):
    MOVED = "moved", "A date moved earlier"
    DUE = "due", "Work falls due"
    OVERDUE = "overdue", "Work is overdue"
    TARGET = "target", "A target is missed"
    CERTIFICATE = "certificate", "Certificate"
    FAILURE = "failure", "A run failed"
    CAMPAIGN = "campaign", "Campaign"
    ANOMALY = "anomaly", "Anomaly"


class Notification(models.Model):
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="notifications")
    platform = models.ForeignKey(Platform, models.PROTECT, related_name="+")
    topic = models.CharField(max_length=20, choices=Topic)
    text = models.TextField()
    link = models.CharField(max_length=300, help_text="The page that shows more.")
    created_at = models.DateTimeField(default=timezone.now)
    is_read = models.BooleanField(default=False)
    #: It is still to go into an email digest.
    to_email = models.BooleanField(default=False, db_index=True)

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["user", "is_read"])]

    def __str__(self) -> str:
        return f"{self.platform}: {self.text}"

    def get_absolute_url(self) -> str:
        return self.link


class Watch(models.Model):
    """What people have been told of a platform and is still so. Once it has ended, it can be told again."""

    platform = models.OneToOneField(Platform, models.PROTECT, primary_key=True, related_name="watch")
    told = models.JSONField(default=list)
    checked_on = models.DateField(null=True)

    def __str__(self) -> str:
        return str(self.platform)
