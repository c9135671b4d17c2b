"""The data folder. Nothing is created in it until something is asked for."""

import hmac
import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from platformdirs import user_data_path

from nukipa.runtime.errors import StartupError

SYSTEM_HOME = Path("/var/lib/nukipa")
# A socket's whole path must fit in about 100 bytes.
LONGEST_SOCKET_PARENT = 70


def derive(secret: str, purpose: str) -> str:
    return hmac.new(secret.encode(), purpose.encode(), "sha256").hexdigest()


class Home:
    # For `doctor`: a secret that is missing stays missing, and a passing one stands in for it.
    makes_secrets = True

    def __init__(self, path: Path) -> None:
        self.path = path.expanduser().resolve()

    @classmethod
    def from_environment(cls) -> "Home":
        if chosen := os.environ.get("NUKIPA_HOME"):
            return cls(Path(chosen))
        return cls(SYSTEM_HOME if os.geteuid() == 0 else user_data_path("nukipa"))

    def folder(self, name: str) -> Path:
        folder = self.path / name
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            folder.mkdir(mode=0o700, exist_ok=True)
            if not os.access(folder, os.W_OK):
                raise PermissionError(0, "Permission denied")
        except OSError as error:
            raise StartupError(
                f"Cannot write to the data folder {self.path}: {error.strerror}. "
                "Run as its owner, or set NUKIPA_HOME to another folder."
            ) from error
        return folder

    def lock_path(self, name: str) -> Path:
        return self.folder("run") / f"{name}.lock"

    def log_path(self, name: str) -> Path:
        return self.folder("logs") / f"{name}.log"

    def secret_path(self, name: str) -> Path:
        return self.path / "secrets" / name

    def secret(self, name: str) -> str:
        if not self.makes_secrets and not os.access(self.secret_path(name), os.R_OK):
            return secrets.token_urlsafe(48)
        path = self.folder("secrets") / name if self.makes_secrets else self.secret_path(name)
        if not path.exists():
            # Linking a finished file lets racing processes agree on one whole value.
            with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft, suppress(FileExistsError):
                draft.write(secrets.token_urlsafe(48))
                draft.flush()
                os.fsync(draft.fileno())
                os.link(draft.name, path)
        return path.read_text().strip()

    def service_password(self, account: str) -> str:
        return derive(self.secret("services"), account)

    def short_path(self) -> Path:
        """A way to this folder that is short and plain enough for socket addresses."""
        text = str(self.path)
        if len(text) <= LONGEST_SOCKET_PARENT and text.isascii() and not set(text) & set(",?#% "):
            return self.path
        if not self.makes_secrets and not os.access(self.secret_path("services"), os.R_OK):
            return self.path
        alias = Path("/tmp") / f"nukipa-{self.service_password(f'alias {os.geteuid()} {text}')[:16]}"
        with suppress(FileExistsError):
            alias.symlink_to(self.path)
        if alias.lstat().st_uid != os.geteuid() or alias.resolve() != self.path:
            raise StartupError(f"{alias} should link to {self.path}, but does not. Remove it.")
        return alias

    def remember_address(self, address: str) -> None:
        """Lets other commands build links to where `up` listens."""
        (self.folder("run") / "address").write_text(address)

    def last_address(self) -> str | None:
        try:
            return (self.path / "run" / "address").read_text()
        except OSError:
            return None
