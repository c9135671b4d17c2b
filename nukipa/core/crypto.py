"""Encryption at rest, under a key derived from the installation's secret."""

import base64
import json
from typing import Any

from cryptography.fernet import Fernet
from django.utils.crypto import salted_hmac


def _fernet() -> Fernet:
    key = salted_hmac("nukipa.encryption", "key", algorithm="sha256").digest()
    return Fernet(base64.urlsafe_b64encode(key))


def encrypt(value: Any) -> str:
    return _fernet().encrypt(json.dumps(value).encode()).decode()


def decrypt(sealed: str) -> Any:
    return json.loads(_fernet().decrypt(sealed))
