from django.conf import settings
from django.db import models

from nukipa.core.ids import new_token
from nukipa.core.tenancy.models import TenantForeignKey, TenantModel, referable


class Form(TenantModel):
    name = models.CharField(max_length=200)
    token = models.CharField(max_length=40, unique=True, default=new_token, editable=False)
    questions = models.JSONField(default=list)
    button_label = models.CharField(max_length=200, default="Send")
    success_message = models.TextField(default="Thank you. We will be in touch.")
    redirect_url = models.CharField(max_length=2000, blank=True)
    double_opt_in = models.BooleanField(default=False)
    is_active = models.BooleanField(default=True)

    class Meta:
        constraints = [referable("form")]

    def __str__(self) -> str:
        return self.name

    @property
    def submit_url(self) -> str:
        return f"{settings.BASE_URL}/f/{self.token}/"


class HeldSubmission(TenantModel):
    """It filled the honeypot. A browser's autofill can do that too, so a person may still let it in."""

    form = TenantForeignKey(Form, models.CASCADE, related_name="held")
    answers = models.JSONField()
    origin = models.JSONField()

    class Meta:
        indexes = [models.Index(name="held_by_form", fields=["workspace", "form", "id"])]
