import pytest

from tests.review import rivals as rival_market
from tests.review.story import build


@pytest.fixture(scope="session")
def story(tmp_path_factory):
    """The home of `story.build`. Do not change it."""
    return build(tmp_path_factory.mktemp("story"))


@pytest.fixture(scope="session")
def rivals(tmp_path_factory):
    """The home of `rivals.build`. Do not change it."""
    return rival_market.build(tmp_path_factory.mktemp("rivals"))
