import pytest

from linefront.run import solving
from linefront.study import plots
from linefront.study.tuning import plots as tuning_plots


@pytest.fixture
def solved(monkeypatch):
    """The seeds of the trials that really run. Skips the plots, which take longer than the trials."""
    seeds, real = [], solving.run
    monkeypatch.setattr(solving, "run", lambda book, settings: seeds.append(settings.seed) or real(book, settings))
    for module in (plots, tuning_plots):
        monkeypatch.setattr(module, "write_plots", lambda *_: None)
    return seeds
