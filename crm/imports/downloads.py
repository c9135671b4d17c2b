from tempfile import TemporaryFile

from django.http import FileResponse

from crm.imports.models import Import
from crm.imports.services import write_rejected_rows


def rejected_rows_response(source: Import) -> FileResponse:
    out = TemporaryFile()  # noqa: SIM115 - The response closes it.
    write_rejected_rows(source, out)
    out.seek(0)
    return FileResponse(out, as_attachment=True, filename="rejected-rows.csv", content_type="text/csv; charset=utf-8")
