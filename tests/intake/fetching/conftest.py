import pytest

from tests.stand_ins import Oasis


@pytest.fixture(autouse=True)
def oasis(monkeypatch):
    """An OASIS that holds nothing yet, and the only one that these tests can reach."""
    with Oasis() as server:
        monkeypatch.setenv("MPM_OASIS_URL", server.url)
        monkeypatch.setenv("MPM_OASIS_PAUSE_SECONDS", "0")
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        yield server
    assert not server.violations
