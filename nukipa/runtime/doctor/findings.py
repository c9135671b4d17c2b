"""What the doctor says. It needs no settings, since those may be what is wrong."""

import json
import sys
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from typing import Literal

from nukipa.runtime.errors import StartupError


@dataclass(frozen=True)
class Finding:
    check: str
    status: Literal["ok", "warning", "fault"]
    detail: str
    remedy: str = ""


def refusal(check: str, error: StartupError) -> Finding:
    """Such an error gives its cause first, and then its remedy."""
    cause, found, remedy = str(error).partition(". ")
    return Finding(check, "fault", cause + found.strip(), remedy or "Correct that, and run `nukipa doctor` again.")


def conclude(findings: Sequence[Finding], as_json: bool, write: Callable[[str], object]) -> None:
    """Ends the process with code 1 if there is a fault."""
    is_sound = all(each.status != "fault" for each in findings)
    if as_json:
        write(json.dumps({"ok": is_sound, "findings": [asdict(each) for each in findings]}) + "\n")
    else:
        for each in findings:
            write(f"{each.status.upper() if each.status != 'ok' else 'ok':8}{each.check}: {each.detail}\n")
            if each.remedy:
                write(f"{'':8}{each.remedy}\n")
    if not is_sound:
        sys.exit(1)
