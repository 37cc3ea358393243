import pytest

from tests.render.pictures import FOLDER, PICTURES


@pytest.mark.parametrize("name", PICTURES)
def test_the_picture_in_the_docs_is_fresh(name):
    fresh = (FOLDER / name).read_bytes() == PICTURES[name]()
    assert fresh, f"docs/images/{name} is stale: run python -m tests.render.pictures"
