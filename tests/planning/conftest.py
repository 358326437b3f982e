import pytest

from planning.files.osm import preparation


@pytest.fixture(autouse=True)
def map_cache(tmp_path, monkeypatch):
    """Prepared maps go to a folder of the test's own."""
    monkeypatch.setattr(preparation, "cache_folder", lambda: tmp_path / "cache")
    return tmp_path / "cache" / "roads"
