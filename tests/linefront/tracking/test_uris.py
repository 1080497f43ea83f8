import pytest

from linefront.model.credentials import redact, scrub
from linefront.tracking.uris import resolve


@pytest.mark.parametrize(
    ("uri", "shown"),
    [
        ("http://ann:s3cret@host:5000/path", "http://host:5000/path"),
        ("https://s3cret@host", "https://host"),
        ("http://ann:s3cret/#@x@host", "http://host"),
        ("http://ann:s3%63ret@[::1]:5000", "http://[::1]:5000"),
        ("ann:s3cret@host:5000", "host:5000"),
        ("postgresql+psycopg://host/runs?password=s3cret", "postgresql+psycopg://host/runs"),
        ("postgresql://host/runs?password=a@s3cret", "postgresql://***"),
        ("http://ann:s3cret?@host", "http://***"),
    ],
)
def test_credentials_are_never_shown(uri, shown):
    assert redact(uri) == shown
    assert "s3cret" not in scrub(f"cannot reach {uri}, nor s3cret", uri)


def test_a_path_is_left_alone():
    assert redact("sqlite:////home/ann@plant/mlflow.db") == "sqlite:////home/ann@plant/mlflow.db"


def test_the_setting_wins_over_the_variable_and_that_over_the_default(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    assert resolve(None) == f"sqlite:///{tmp_path}/mlflow.db"
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "http://127.0.0.1:5000")
    assert resolve(None) == "http://127.0.0.1:5000"
    assert resolve("sqlite:///runs/a.db") == f"sqlite:///{tmp_path}/runs/a.db"
