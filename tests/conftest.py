import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data_dir():
    """The data folder (hmd/, wpp2024/, econ/, native/) that PENSIONLAB_DATA names."""
    folder = os.environ.get("PENSIONLAB_DATA")
    if not folder or not Path(folder, "hmd").is_dir():
        pytest.skip("needs the data folder: set PENSIONLAB_DATA (see docs/data.md)")
    return Path(folder)


@pytest.fixture(scope="session")
def reference_dir(data_dir):
    """R's fits (fits/) and the agencies' tables (official/), kept beside the data folder."""
    folder = data_dir.resolve().parent / "reference"
    if not folder.is_dir():
        pytest.skip("needs the folder 'reference' beside the data folder")
    return folder
