from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from nukipa.core.accounts import services
from nukipa.core.accounts.models import User


class Command(BaseCommand):
    help = "Print a password reset link for a user, or make them an operator."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("action", choices=["reset-link", "make-operator"])
        parser.add_argument("email")

    def handle(self, *args: Any, action: str, email: str, **options: Any) -> None:
        try:
            user = User.objects.get_by_natural_key(email)
        except User.DoesNotExist:
            raise CommandError(f"No user has the address {email}.") from None
        if action == "reset-link":
            self.stdout.write(services.password_reset_link(user))
        else:
            if services.reclaim(user):
                link = services.password_reset_link(user)
                self.stderr.write(f"A workspace's admin may know this password, so it was removed. Set one at {link}")
            User.objects.filter(pk=user.pk).update(is_operator=True)
            self.stdout.write(f"{user.email} is now an operator.")
