from itertools import count

import pytest

from crm.imports.reading import ReadOptions, open_file


@pytest.fixture
def opened(tmp_path):
    """Opens text or bytes as a file whose name says nothing about its format."""
    numbers = count()

    def open_content(content, **options):
        path = tmp_path / f"upload-{next(numbers)}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return open_file(path, ReadOptions(**options))

    return open_content


@pytest.fixture
def read(opened):
    return lambda content, **options: [row.fields for row in opened(content, **options).rows()]
