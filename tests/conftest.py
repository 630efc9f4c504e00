import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared():
    """The folder that holds data/ and reference/: real files that are not ours to ship."""
    folder = os.environ.get("H2HUB_TEST_DATA")
    if not folder or not (Path(folder) / "reference").is_dir():
        pytest.skip("set H2HUB_TEST_DATA to the folder that holds data/ and reference/")
    return Path(folder).resolve()
