"""Where Cartofleet keeps what it can fetch or compile again."""

import os
from pathlib import Path

from platformdirs import user_cache_path


def cache_folder() -> Path:
    """The folder that `CARTOFLEET_CACHE` names, or else the user's cache. It may not exist yet."""
    return Path(os.environ.get("CARTOFLEET_CACHE") or user_cache_path("cartofleet"))
