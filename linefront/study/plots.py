"""A study's plots: the ranking, each parameter's effect, and for each instance the fronts and the convergence."""

import math
import re
from collections.abc import Iterator
from typing import Any

import moocore
import numpy as np
from matplotlib import colormaps, rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from linefront import storage
from linefront.model import units
from linefront.report.figures import BLUE, GREY, as_typed
from linefront.study.analysis import Row, grouped, scores
from linefront.study.design import Design, as_text
from linefront.study.folder import StudyFolder
from linefront.study.ranking import Estimate

NAMED = 12
"""So many of the best settings get a colour and a place in the legend. The rest are grey."""
RANKED = 40
SCORE = "Hypervolume ratio, with 95% interval"
STYLE: Any = {"axes.spines.top": False, "axes.spines.right": False, "axes.grid": True, "grid.color": "#e6eaef"}
STYLE |= {"axes.formatter.useoffset": False, "figure.constrained_layout.use": True, "text.parse_math": False}

Styles = dict[str, dict[str, Any]]


def write_plots(design: Design, folder: StudyFolder, rows: list[Row], ranking: list[Row]) -> None:
    save_plots(folder, _figures(design, folder, rows, ranking))


def save_plots(folder: StudyFolder, figures: Iterator[tuple[str, Figure]]) -> None:
    """In place of the earlier ones. `figures` is drawn on as it is read, so that the style applies."""
    target = folder.path / "plots"
    target.mkdir(exist_ok=True)
    for pattern in ("ranking", "effects", "fronts-*", "convergence-*", "race", "importance", "confirmation"):
        for stale in target.glob(f"{pattern}.png"):
            stale.unlink()
    with rc_context(STYLE | {"font.family": as_typed()["fontfamily"]}):
        for name, figure in figures:
            with storage.atomic_write(target / f"{name}.png") as draft:
                figure.savefig(draft, dpi=110)


def _figures(design: Design, folder: StudyFolder, rows: list[Row], ranking: list[Row]) -> Iterator[tuple[str, Figure]]:
    if ranked := [row for row in ranking if row.get("rank")]:
        yield "ranking", _ranking(ranked[:RANKED])
        if design.spec.vary:
            settings = {row["setting"] for row in ranked}
            yield "effects", _effects(list(design.spec.vary), [row for row in rows if row["setting"] in settings])
    styles = {row["setting"]: _style(place, row["setting"]) for place, row in enumerate(ranking)}
    clock = "seconds" if any(trial.settings.time_limit for trial in design.trials) else "epoch"
    by_instance = grouped(rows, "instance")
    for number, instance in enumerate(design.instances, 1):
        if own := by_instance.get(instance.name):
            unit = f" ({name})" if (name := units.unit_name(instance)) else ""
            suffix = f"{number}-" + re.sub(r"[^\w-]+", "_", instance.name)[:40]
            yield f"fronts-{suffix}", _fronts(folder, own, styles, unit)
            yield f"convergence-{suffix}", _convergence(folder, own, styles, unit, clock)


def _style(place: int, label: str) -> dict[str, Any]:
    if place >= NAMED:
        return {"color": "#cccccc", "linewidth": 0.6, "zorder": 2}
    line = {"linewidth": 1.1 if place else 2.4, "linestyle": "-" if place < 10 else "--", "zorder": 3 + NAMED - place}
    return line | {"color": colormaps["tab10"](place % 10), "label": f"{place + 1}. {label}"}


def _ranking(ranked: list[Row]) -> Figure:
    figure = Figure(figsize=(5 + 0.075 * max(len(row["setting"]) for row in ranked), 1.4 + 0.3 * len(ranked)))
    axes = figure.subplots()
    for place, row in enumerate(ranked):
        margin = None if row["high"] is None else row["high"] - row["hypervolume"]
        marker, colour = ("x", GREY) if row["verdict"] == "worse" else ("o", BLUE)
        axes.errorbar(row["hypervolume"], place, xerr=margin, marker=marker, color=colour, capsize=3)
    axes.set_yticks(range(len(ranked)), [row["setting"] for row in ranked], fontsize=9)
    axes.set(xlabel=SCORE, ylim=(len(ranked) - 0.5, -0.5))
    figure.suptitle("Ranking. A cross is worse than the best by more than noise.", fontsize=10)
    return figure


def panels(keys: list[str]) -> tuple[Figure, dict[str, Axes]]:
    """A panel for each varied key."""
    columns = min(3, len(keys))
    figure = Figure(figsize=(1.5 + 4 * columns, 0.4 + 3.4 * math.ceil(len(keys) / columns)))
    grid = figure.subplots(math.ceil(len(keys) / columns), columns, sharey=True, squeeze=False).ravel()
    for axes, key in zip(grid, keys, strict=False):
        axes.set(xlabel=key, xmargin=0.15)
    for axes in grid[len(keys) :]:
        axes.remove()
    return figure, dict(zip(keys, grid, strict=False))


def _effects(keys: list[str], rows: list[Row]) -> Figure:
    figure, by_key = panels(keys)
    for key, axes in by_key.items():
        groups = list(grouped(rows, key).values())
        if numeric := all(isinstance(group[0][key], int | float) for group in groups):
            groups.sort(key=lambda group: group[0][key])
        values = [group[0][key] if numeric and len(groups) > 8 else as_text(group[0][key]) for group in groups]
        estimates = [Estimate.of(scores(group)) for group in groups]
        margins = np.nan_to_num([estimate.margin() for estimate in estimates])
        axes.errorbar(values, [estimate.mean for estimate in estimates], margins, fmt="o", color=BLUE, capsize=3)
    figure.supylabel(SCORE, fontsize=10)
    figure.suptitle("Each parameter, averaged over the others", fontsize=10)
    return figure


def _fronts(folder: StudyFolder, rows: list[Row], styles: Styles, unit: str) -> Figure:
    figure = Figure(figsize=(11, 7))
    axes = figure.subplots()
    for style, own in _by_rank(rows, styles):
        tables = [folder.columns(row["trial"], "front") for row in own]
        points = np.concatenate([np.column_stack([table["makespan"], table["total_tardiness"]]) for table in tables])
        best = np.unique(moocore.filter_dominated(points), axis=0)
        axes.plot(*best.T, marker="o", markersize=4, drawstyle="steps-post", **style)
    axes.set(xlabel=f"Makespan{unit}", ylabel=f"Total tardiness{unit}")
    return _titled(figure, f"{rows[0]['instance']}: each setting's best front over all seeds")


def _convergence(folder: StudyFolder, rows: list[Row], styles: Styles, unit: str, clock: str) -> Figure:
    labels = {"hypervolume": "Hypervolume", "best_makespan": f"Best makespan{unit}"}
    labels["best_tardiness"] = f"Best total tardiness{unit}"
    figure = Figure(figsize=(13, 5.5))
    sides = figure.subplots(1, len(labels))
    for style, own in _by_rank(rows, styles):
        histories = [folder.columns(row["trial"], "history") for row in own]
        moments = np.linspace(0, max(history[clock][-1] for history in histories), 200)
        latest = [np.searchsorted(history[clock], moments, "right").clip(1) - 1 for history in histories]
        for axes, (column, label) in zip(sides, labels.items(), strict=True):
            curves = [np.take(history[column], at) for history, at in zip(histories, latest, strict=True)]
            axes.plot(moments, np.median(curves, axis=0), **style)
            axes.set(xlabel="Seconds of search" if clock == "seconds" else "Epoch", ylabel=label)
    return _titled(figure, f"{rows[0]['instance']}: convergence, median over seeds")


def _by_rank(rows: list[Row], styles: Styles) -> list[tuple[dict[str, Any], list[Row]]]:
    groups = grouped(rows, "setting")
    return [(style, groups[setting]) for setting, style in styles.items() if setting in groups]


def _titled(figure: Figure, title: str) -> Figure:
    lines, labels = figure.axes[0].get_legend_handles_labels()
    if labels:
        figure.legend(lines, labels, loc="outside lower center", ncols=2, frameon=False, fontsize=8)
    figure.suptitle(title, fontsize=11)
    return figure
