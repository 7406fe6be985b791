import pytest


@pytest.fixture
def without_figures(monkeypatch):
    """Drawing takes most of the time of a save."""
    monkeypatch.setattr("optplace._report.page.report_files", lambda _: {"report.html": ""})
