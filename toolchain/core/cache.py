"""Where compiled grammars and templates are kept between runs."""

import os
from pathlib import Path


def cache_folder() -> Path | None:
    """The user's own. The libraries' default is the shared temporary folder, where anyone could plant code."""
    try:
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "reliability-toolchain"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return None
    return folder
