import numpy as np
import pytest


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def rows():
    """Features and targets of 24 samples."""
    random = np.random.default_rng(1)
    return random.normal(size=(24, 3)), random.normal(size=24)
