import pytest


@pytest.fixture(autouse=True)
def config(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("config")
    monkeypatch.setenv("FATLAB_CONFIG", str(folder))
    return folder
