"""The public data sets, which are kept beside the checkout and not in it."""

from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[2] / "shared" / "data"


def public_file(name):
    """The path of a data set. The test is skipped if it is absent."""
    if not (FOLDER / name).is_file():
        pytest.skip(f"{name} is not in ../shared/data")
    return FOLDER / name
