from django.db import models

from nukipa.core.tenancy.models import TenantForeignKey, TenantModel, referable


class StoredFile(TenantModel):
    name = models.CharField(max_length=255)
    content_type = models.CharField(max_length=100)
    size = models.BigIntegerField(default=0)
    expires_at = models.DateTimeField()

    class Meta:
        constraints = [referable("stored_file")]

    def __str__(self) -> str:
        return self.name


class FileChunk(TenantModel):
    file = TenantForeignKey(StoredFile, models.CASCADE, related_name="chunks")
    position = models.IntegerField()
    content = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(name="file_chunk_once", fields=["workspace", "file", "position"])]
