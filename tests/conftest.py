import os
from importlib.util import find_spec
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=15, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """`make test` leaves the slow tests to `make accuracy`. All on research data count as slow."""
    for item in items:
        if "real_data" in item.fixturenames or item.path.parent.name == "accuracy":
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def real_data():
    """The folder with the research data sets."""
    folder = os.environ.get("IPURSUIT_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set IPURSUIT_DATA to the folder with the research data sets")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def face_models():
    """The folder of a test package that holds dlib's models. Importing it needs old setuptools."""
    package = find_spec("face_recognition_models")
    if not (package and find_spec("dlib")):
        pytest.skip("install the dev extra, which has dlib and its face models")
    return Path(package.origin).with_name("models")
