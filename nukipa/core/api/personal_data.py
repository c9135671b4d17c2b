import json

from django.db.models import QuerySet

from nukipa.core.api.models import StoredAnswer
from nukipa.core.crypto import decrypt, encrypt
from nukipa.core.personal_data import Subject, declare


def _about_them(subject: Subject) -> QuerySet[StoredAnswer]:
    """They are encrypted, so each is opened. They last a day, which is why retention need not look."""
    marks = [*map(str, subject.ids), *subject.addresses]
    answers = StoredAnswer.objects.all() if subject.pattern else StoredAnswer.objects.none()
    texts = (
        (pk, json.dumps(decrypt(body), ensure_ascii=False)) for pk, body in answers.values_list("pk", "sealed_body")
    )
    return StoredAnswer.objects.filter(pk__in=[pk for pk, text in texts if any(mark in text for mark in marks)])


def _erase(subject: Subject, answers: QuerySet[StoredAnswer]) -> None:
    """The key stays used, so that a client's retry does not bring the person back."""
    answers.update(status=410, sealed_body=encrypt({"detail": "The person in this answer has been erased."}))


declare(StoredAnswer, "Stored API answers", erase=_erase, find=_about_them)
