"""Fixtures for the tests of storage."""

import pytest


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "start.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save
