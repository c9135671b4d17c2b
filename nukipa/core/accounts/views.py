from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth import views as auth_views
from django.contrib.auth.forms import AuthenticationForm, PasswordChangeForm, SetPasswordForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy

from nukipa.core.accounts import services
from nukipa.core.connections.services import find_connection
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.forms import posted, shown_on
from nukipa.core.workspaces import first_run
from nukipa.core.workspaces.members import PREFERENCES, all_members, set_preferences


class SignInForm(AuthenticationForm):
    error_messages = AuthenticationForm.error_messages | {"invalid_login": "Wrong email or password."}


class SignIn(auth_views.LoginView):
    template_name = "accounts/sign_in.html"
    form_class = SignInForm
    extra_context = {"is_first_run": first_run.is_open}


class ResetPassword(auth_views.PasswordResetConfirmView):
    template_name = "accounts/reset_password.html"
    success_url = reverse_lazy("home")
    post_reset_login = True
    post_reset_login_backend = "django.contrib.auth.backends.ModelBackend"

    def form_valid(self, form: SetPasswordForm) -> HttpResponse:
        messages.success(self.request, "Your password is set.")
        return super().form_valid(form)


class EmailForm(forms.Form):
    email = forms.EmailField(widget=forms.EmailInput({"autofocus": True, "autocomplete": "email"}))


def forgot_password(request: HttpRequest) -> HttpResponse:
    form = EmailForm(posted(request))
    if is_sent := form.is_valid():
        services.mail_password_reset(form.cleaned_data["email"])
    context = {"form": form, "is_sent": is_sent, "has_mail": settings.HAS_SYSTEM_MAIL}
    return render(request, "accounts/forgot_password.html", context)


class NameForm(forms.Form):
    name = forms.CharField(max_length=200, required=False, help_text="Shown to your team.")
    is_away = forms.BooleanField(label="I am away: route no new leads to me", required=False)
    notifies_by_email = forms.BooleanField(label="Also notify me by email", required=False)
    notifies_by_slack = forms.BooleanField(label="Also notify me in the team's Slack channel", required=False)
    briefing_by_email = forms.BooleanField(label="Email me my briefing each morning", required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not settings.HAS_SYSTEM_MAIL:
            for name in ("notifies_by_email", "briefing_by_email"):
                self.fields[name].help_text = "It takes effect once the operator has set EMAIL_URL."
        if not find_connection("slack"):
            self.fields["notifies_by_slack"].help_text = "It takes effect once an admin has connected Slack."


@member()
def profile(request: MemberRequest) -> HttpResponse:
    changes_password = "old_password" in request.POST
    stored = {name: getattr(all_members()[request.user.pk], name) for name in PREFERENCES}
    name_form = NameForm(None if changes_password else posted(request), initial=stored | {"name": request.user.name})
    password_form = PasswordChangeForm(request.user, request.POST if changes_password else None)
    password_form.fields["old_password"].widget.attrs.pop("autofocus")
    if name_form.is_valid():
        with shown_on(name_form):
            services.rename_user(request.user, name_form.cleaned_data["name"])
            set_preferences(request.actor, request.user.pk, name_form.cleaned_data)
            messages.success(request, "Your account is saved.")
            return redirect("profile")
    if password_form.is_valid():
        update_session_auth_hash(request, password_form.save())
        messages.success(request, "Your password is changed, and other browsers are signed out.")
        return redirect("profile")
    return render(request, "accounts/profile.html", {"name_form": name_form, "password_form": password_form})
