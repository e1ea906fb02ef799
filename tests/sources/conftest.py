import pytest

from caiso_mpm.errors import InputError
from caiso_mpm.sources.files import ReadOptions, read_file


@pytest.fixture
def saved(tmp_path):
    """Save content under a name that tells nothing, as the archive does."""

    def save(content):
        path = tmp_path / "archived"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def extracts(saved):
    return lambda content, name="data.csv", **options: read_file(
        saved(content), name, ReadOptions(**options)
    )


@pytest.fixture
def rows(extracts):
    def read(content, name="data.csv", **options):
        (extract,) = extracts(content, name, **options)
        return extract.rows

    return read


@pytest.fixture
def refusal(extracts):
    def read(content, name="data.csv", kind=InputError, **options):
        with pytest.raises(kind) as caught:
            extracts(content, name, **options)
        return str(caught.value)

    return read
