import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=15, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder that holds CroppedYale, Hopkins155, KT3DMoSeg, ORL and matrices."""
    folder = os.environ.get("IPURSUIT_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set IPURSUIT_DATA to the folder with the research data sets")
    return Path(folder).resolve()
