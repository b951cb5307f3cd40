import pytest

from tuiseq.liveset import liveset as liveset_module


@pytest.fixture
def no_grace(monkeypatch):
    monkeypatch.setattr(liveset_module, "GRACE_SECONDS", 0)
