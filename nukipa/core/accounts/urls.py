from django.contrib.auth.views import LogoutView
from django.urls import path

from nukipa.core.accounts import views

urlpatterns = [
    path("login/", views.SignIn.as_view(), name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("password/forgot/", views.forgot_password, name="password-forgot"),
    path("password/reset/<uidb64>/<token>/", views.ResetPassword.as_view(), name="password-reset"),
    path("settings/profile/", views.profile, name="profile"),
]
