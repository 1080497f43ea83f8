"""An adaptive study's plots: the race, each key's effect and importance, and the confirmation."""

from collections.abc import Iterator, Mapping

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from linefront.report.figures import BLUE, GREY
from linefront.study.analysis import Row
from linefront.study.design import as_text
from linefront.study.folder import StudyFolder
from linefront.study.plots import panels, save_plots
from linefront.study.spec import Range
from linefront.study.tuning.proposing import Space
from linefront.study.tuning.race import Entrant, Race

GAP = "Score less the winner's, on the same cases"


def write_plots(folder: StudyFolder, race: Race, space: Space, findings: Mapping[str, list[Row]]) -> None:
    save_plots(folder, _figures(race, space, findings["importance"], findings["confirmation"]))


def _figures(race: Race, space: Space, importance: list[Row], confirmation: list[Row]) -> Iterator[tuple[str, Figure]]:
    if importance:
        yield "race", _race(race)
        yield "effects", _effects(race, space, [row["key"] for row in importance])
        if importance[0]["importance"] is not None:
            yield "importance", _importance(importance)
    if confirmation:
        yield "confirmation", _confirmation(confirmation)


def _scatter(axes: Axes, race: Race, places: Mapping[Entrant, float | str]) -> None:
    for entrant, place in places.items():
        if entrant.scores:
            marker = "*" if entrant is race.leader else "o" if entrant.number else "s"
            colour, size = (BLUE, 9) if entrant.state == "complete" else (GREY, 4)
            axes.plot([place], [race.gap(entrant)], marker, color=colour, markersize=size)


def _race(race: Race) -> Figure:
    figure = Figure(figsize=(9, 4.5))
    axes = figure.subplots()
    _scatter(axes, race, {entrant: entrant.number for entrant in race.entrants})
    axes.set(xlabel="Setting, in the order proposed", ylabel=GAP)
    figure.suptitle(
        "The race. Blue settings ran on every case: a square is the defaults, a star the winner.", fontsize=10
    )
    return figure


def _effects(race: Race, space: Space, keys: list[str]) -> Figure:
    figure, by_key = panels(keys)
    for key, axes in by_key.items():
        axis, values = space.axes[key], {entrant: entrant.values[key] for entrant in race.entrants}
        if isinstance(axis, Range):
            if axis.log:
                axes.set_xscale("log")
                axes.set_xticks([axis.at(quarter / 4) for quarter in range(5)])
                axes.xaxis.set_major_formatter("{x:g}")
                axes.minorticks_off()
            _scatter(axes, race, {entrant: value for entrant, value in values.items() if value is not None})
        else:
            axes.xaxis.update_units([as_text(value) for value in axis])  # in the list's order
            _scatter(axes, race, {entrant: as_text(value) for entrant, value in values.items()})
    figure.supylabel(GAP, fontsize=10)
    figure.suptitle("Each key. A square is the defaults, a star the winner.", fontsize=10)
    return figure


def _listing(names: list[str], title: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(8, 1.4 + 0.3 * len(names)))
    axes = figure.subplots()
    axes.set_yticks(range(len(names)), names, fontsize=9)
    axes.set(ylim=(len(names) - 0.5, -0.5), axisbelow=True)
    figure.suptitle(title, fontsize=10)
    return figure, axes


def _importance(rows: list[Row]) -> Figure:
    figure, axes = _listing([row["key"] for row in rows], "Importance of each key")
    axes.barh(range(len(rows)), [row["importance"] for row in rows], color=BLUE)
    axes.set(xlabel="Share of the variance between settings")
    return figure


def _confirmation(rows: list[Row]) -> Figure:
    title = f"The winner against the defaults, on fresh seeds: {rows[0]['verdict']}"
    figure, axes = _listing([row["instance"] for row in rows], title)
    axes.axvline(0, color="black", linewidth=0.8)
    for place, row in enumerate(rows):
        colour = GREY if place else BLUE
        axes.errorbar(row["gain"], place, xerr=row["high"] - row["gain"], marker="o", color=colour, capsize=3)
    axes.set(xlabel="Gain in score, with 95% interval")
    return figure
