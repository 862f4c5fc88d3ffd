"""Where the tests find outside data, and the rule that CI may skip nothing."""

import os
from pathlib import Path

import pytest

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

if (SHARED_DATA / "jhu").is_dir():
    os.environ.setdefault("EPINB_DATA", str(SHARED_DATA / "jhu"))
# No test may reach the real download hosts.
os.environ["EPINB_OFFLINE"] = "1"


@pytest.fixture(scope="session")
def jhu():
    """Skip, with the remedy, unless the JHU counts are on this machine."""
    from epinb import load_jhu
    from epinb.errors import DataUnavailableError

    try:
        load_jhu("Japan")
    except DataUnavailableError as error:
        pytest.skip(str(error))


@pytest.fixture(scope="session")
def shared_data():
    """The folder with the forecast hub's files and real users' files."""
    if not SHARED_DATA.is_dir():
        pytest.skip("Put the folders hub and user-files in ../shared/data, beside the checkout.")
    return SHARED_DATA
