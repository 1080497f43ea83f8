import pytest

from linefront.model.credentials import redact, scrub
from linefront.model.settings import TrackingOptions
from linefront.tracking.target import Target
from linefront.tracking.uris import resolve, store_file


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


def test_a_folders_name_is_not_taken_for_part_of_the_uri(monkeypatch, tmp_path):
    (folder := tmp_path / "100%25 ok?").mkdir()
    monkeypatch.chdir(folder)
    uri = resolve("sqlite:///runs.db?timeout=9")
    assert (store_file(uri), resolve(uri)) == (folder / "runs.db", uri)
    assert uri.endswith("/runs.db?timeout=9")


def test_a_named_experiment_wins_over_the_id_and_that_over_the_variable_with_a_name(monkeypatch):
    def chosen(**options):
        target = Target.of(TrackingOptions(**options))
        return target.experiment, target.experiment_id

    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "plant")
    assert chosen() == ("plant", None)
    monkeypatch.setenv("MLFLOW_EXPERIMENT_ID", "7")
    assert chosen() == (None, "7")
    assert chosen(experiment="linefront") == ("linefront", None)


def test_on_databricks_an_experiments_name_is_absolute():
    assert Target("databricks://plant").full_name("linefront") == "/Shared/linefront"
    assert Target("databricks").full_name("/Users/ann/plans") == "/Users/ann/plans"
    assert Target("http://databricks").full_name("linefront") == "linefront"


def test_the_setting_wins_over_the_variable_and_that_over_the_default(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    assert resolve(None) == f"sqlite:///{tmp_path}/mlflow.db"
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "http://127.0.0.1:5000")
    assert resolve(None) == "http://127.0.0.1:5000"
    assert resolve("sqlite:///runs/a.db") == f"sqlite:///{tmp_path}/runs/a.db"
