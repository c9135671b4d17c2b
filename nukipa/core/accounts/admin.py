from django.contrib import admin
from django.contrib.auth import admin as auth_admin  # noqa: F401 - It registers Group, which has no use here.
from django.contrib.auth.models import Group
from django.db.models import QuerySet
from django.http import HttpRequest

from nukipa.core.accounts import services
from nukipa.core.accounts.models import User

admin.site.unregister(Group)


@admin.register(User)
class UserAdmin(admin.ModelAdmin):
    list_display = ["email", "name", "is_active", "is_operator", "last_login"]
    search_fields = ["email", "name"]
    fields = ["email", "name", "is_active", "is_operator", "last_login"]
    readonly_fields = ["email", "is_operator", "last_login"]
    ordering = ["email"]
    actions = ["show_reset_links"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False  # People join by invitation.

    def has_delete_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return False  # Timelines name them. Deactivate instead.

    @admin.action(description="Show a password reset link")
    def show_reset_links(self, request: HttpRequest, users: QuerySet[User]) -> None:
        for user in users:
            self.message_user(request, f"{user.email}: {services.password_reset_link(user)}")
