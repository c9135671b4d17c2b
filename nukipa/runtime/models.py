from django.db import models


class Installation(models.Model):
    """The single row that ties this database to its secret key."""

    append_only = True

    id = models.SmallIntegerField(primary_key=True)
    key_fingerprint = models.CharField(max_length=64)
