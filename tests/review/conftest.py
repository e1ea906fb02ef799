import pytest

from tests.review.story import build


@pytest.fixture(scope="session")
def story(tmp_path_factory):
    """The home of `story.build`. Do not change it."""
    return build(tmp_path_factory.mktemp("story"))
