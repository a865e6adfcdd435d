import os
import subprocess

import pytest


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command():
    """Runs the program that cargo built."""
    return lambda line: subprocess.run(
        [os.environ["LDCU"], *line.split()], check=False, capture_output=True, text=True
    )
