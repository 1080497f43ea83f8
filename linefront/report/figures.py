"""The front and the Gantt chart as matplotlib figures, made without pyplot and its global state."""

from collections.abc import Iterator
from datetime import timedelta
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import dates, font_manager
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter

from decode.instance import Instance, Ints
from linefront.model import units
from linefront.model.result import ResultData
from linefront.report.choice import chosen, suggested
from linefront.report.clock import WorkClock
from linefront.report.timeline import Timeline
from linefront.report.workbook import in_unit
from linefront.storage import atomic_write

BLUE, ORANGE, GREY = "#1d5fbf", "#c26a00", "#5b6777"
# As in the page, parts differ in pattern and lightness as well as in colour.
PARTS: dict[str, dict[str, Any]] = {
    "Setup": {"facecolor": "#d5e5fb", "edgecolor": "#2f74d0", "hatch": "//////", "linewidth": 0},
    "Production": {"facecolor": "#d3d9e1", "edgecolor": "#8794a5", "linewidth": 0.4},
    "Frozen": {"facecolor": "#d3d9e1", "edgecolor": "#a9b3c0", "hatch": "----", "linewidth": 0.4},
    "Past due": {"facecolor": "#a61e22", "edgecolor": "#f0d5d5", "linewidth": 0.4},
    "Break": {"facecolor": "#f8f5ec", "edgecolor": "#b3a67e", "hatch": "...", "linewidth": 0},
}
HEIGHTS = {"Setup": 0.46, "Break": 1.0}
GANTT_INCHES = 13
CHINESE_FONTS = (
    *("Noto Sans CJK TC", "Noto Sans CJK JP", "WenQuanYi Zen Hei"),  # Linux
    *("Microsoft JhengHei", "Microsoft YaHei"),  # Windows
    *("PingFang TC", "Heiti TC", "Arial Unicode MS"),  # macOS
)


def plot_front(result: ResultData, solution: int | None = None) -> Figure:
    """The front close up, and again beside the dispatch rule and the lower bounds.

    Args:
        result: From `solve`, `replan`, `solve_exact` or `load`.
        solution: One to ring, counted from 1.
    """
    instance = result.instance
    points = units.shown(instance, np.array([(plan.makespan, plan.tardiness) for plan in result.solutions]))
    figure = Figure(figsize=(11, 4.6), layout="constrained")
    close, wide = figure.subplots(1, 2, width_ratios=(3, 2))
    for axes, title in ((close, "The front"), (wide, "Against the dispatch rule and the lower bounds")):
        axes.plot(*points.T, "o-", drawstyle="steps-post", color=BLUE, markersize=4, linewidth=0.8, label="Solutions")
        best = suggested(result)
        axes.plot(*points[best - 1], "*", color="#f5b700", mec="black", markersize=15, label=f"Suggested ({best})")
        if solution is not None:
            ring = points[chosen(result, solution) - 1]
            axes.plot(*ring, "o", color="none", mec="black", markersize=19, label=f"Solution {solution}")
        axes.set_xlabel(in_unit(instance, "Makespan"))
        axes.set_ylabel(in_unit(instance, "Total tardiness"))
        axes.set_title(title, loc="left", fontsize=10)
        axes.ticklabel_format(style="plain", useOffset=False)
        _tidy(axes, "both")
    baseline = units.shown(instance, np.array([result.baseline.makespan, result.baseline.tardiness]))
    wide.plot(*baseline, "D", color=ORANGE, markersize=8, label="Dispatch rule")
    wide.axvline(units.shown(instance, result.bounds[0]), color=GREY, linestyle="--", lw=1, label="Lower bounds")
    wide.axhline(units.shown(instance, result.bounds[1]), color=GREY, linestyle="--", lw=1)
    if result.bound_curve:
        corners = [(result.bounds[0], result.bound_curve[0][1]), *result.bound_curve]
        curve = units.shown(instance, np.array([*corners, (corners[-1][0], result.bounds[1])]))
        wide.plot(*curve.T, drawstyle="steps-pre", color=GREY, linestyle="--", lw=1)
    figure.legend(*wide.get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False)
    figure.suptitle(instance.name, x=0.01, ha="left", **as_typed())
    return figure


def plot_gantt(result: ResultData, solution: int | None = None) -> Figure:
    """A Gantt chart with a row a line. The x axis counts hours, or a research file's unit, even where it shows dates.

    Args:
        result: As for `plot_front`.
        solution: The one to draw, counted from 1. By default the suggested one.
    """
    instance, number = result.instance, chosen(result, solution)
    schedule, line_count = result.solutions[number - 1], len(instance.lines)
    timeline = Timeline(instance, schedule, WorkClock(instance, schedule.makespan))
    figure = Figure(
        figsize=(GANTT_INCHES, 1.6 + line_count * np.clip(9 / line_count, 0.13, 0.42)), layout="constrained"
    )
    axes = figure.subplots()
    legend = [Patch(label="Idle", facecolor="white", edgecolor="#c8cfd9")]
    for part, lines, begins, ends in _bars(timeline):
        if (drawn := ends > begins).any():
            left, right = units.shown(instance, begins[drawn]), units.shown(instance, ends[drawn])
            low, high = (lines[drawn] + side * HEIGHTS.get(part, 0.72) for side in (-0.5, 0.5))
            corners = np.array([(left, low), (left, high), (right, high), (right, low)]).transpose(2, 0, 1)
            axes.add_collection(PolyCollection(list(corners), label=part, **PARTS[part]))
            legend.insert(-1, Patch(label=part, **PARTS[part]))
    _label_jobs(axes, timeline)
    axes.set_yticks(range(line_count), instance.lines, fontsize=9 if line_count < 50 else 7, **as_typed())
    origin = min(0, schedule.setup_start.min())
    axes.set(xlim=units.shown(instance, np.array([origin, 1.01 * schedule.makespan])), ylim=(line_count - 0.5, -0.5))
    _label_time_axis(axes, instance)
    _tidy(axes, "x")
    makespan, tardiness = (units.text(instance, ticks) for ticks in (schedule.makespan, schedule.tardiness))
    title = f"{instance.name}, solution {number}: makespan {makespan}, total tardiness {tardiness}"
    axes.set_title(title, loc="left", **as_typed())
    figure.legend(handles=legend, loc="outside lower center", ncols=len(legend), frameon=False)
    return figure


def write_figures(result: ResultData, folder: Path, solution: int | None = None) -> None:
    """front.png, front.svg, gantt.png and gantt.svg."""
    write_figure(plot_front(result, solution), folder, "front")
    write_figure(plot_gantt(result, solution), folder, "gantt")


def write_figure(figure: Figure, folder: Path, name: str) -> None:
    for suffix in ("png", "svg"):
        with atomic_write(folder / f"{name}.{suffix}") as draft:
            figure.savefig(draft, dpi=150)


def _bars(timeline: Timeline) -> Iterator[tuple[str, Ints, Ints, Ints]]:
    """Each part's lines, begins and ends, in the order they are painted."""
    instance, schedule, clock, frozen = timeline.instance, timeline.schedule, timeline.clock, timeline.frozen
    yield "Setup", schedule.line, schedule.setup_start, timeline.setup_ends()
    for part, jobs in (("Production", ~frozen), ("Frozen", frozen)):
        yield part, schedule.line[jobs], schedule.start[jobs], schedule.end[jobs]
    yield "Past due", schedule.line, np.maximum(schedule.start, instance.due), schedule.end
    opens = timeline.line_opens()
    breaks = [np.vstack([(0, opens[line]), clock.breaks(calendar)]) for line, calendar in enumerate(clock.calendar_of)]
    begins, ends = np.vstack(breaks).T
    yield "Break", np.repeat(np.arange(len(breaks)), [len(spans) for spans in breaks]), begins, ends


def _label_jobs(axes: Axes, timeline: Timeline) -> None:
    """Names go on the bars that have room, whole or as their last few characters."""
    instance, schedule = timeline.instance, timeline.schedule
    ticks_per_letter = schedule.makespan / (GANTT_INCHES * 15)
    for job in np.flatnonzero(timeline.production > 5 * ticks_per_letter).tolist():
        name, (begin, end) = instance.jobs[job], _longest_stretch(timeline, job)
        for label in (name, f"…{name[-7:]}", f"…{name[-4:]}"):
            letters = sum(1 if letter.isascii() or letter == "…" else 1.7 for letter in label)
            if letters * ticks_per_letter <= end - begin:
                colour = "white" if instance.due[job] <= begin else "#18222f"
                place = units.shown(instance, begin + ticks_per_letter / 3), schedule.line[job]
                axes.text(*place, label, fontsize=6, va="center", color=colour, in_layout=False, **as_typed())
                break


def _longest_stretch(timeline: Timeline, job: int) -> Ints:
    """The longest part of a job's bar that is one colour and that no break covers."""
    schedule, clock = timeline.schedule, timeline.clock
    windows = clock.windows[clock.calendar_of[schedule.line[job]]].clip(schedule.start[job], schedule.end[job])
    due = timeline.instance.due[job]
    stretches = np.vstack([np.minimum(windows, due), np.maximum(windows, due)])
    return stretches[np.argmax(np.diff(stretches))]


def _label_time_axis(axes: Axes, instance: Instance) -> None:
    if (start := instance.plan_start) is None:
        axes.set_xlabel(in_unit(instance, "Time"))
        return
    first, last = (start + timedelta(hours=hours) for hours in axes.get_xlim())
    moments = dates.num2date(dates.AutoDateLocator(minticks=4).tick_values(first, last))
    times = [moment.replace(tzinfo=None) for moment in moments]
    axes.set_xticks([(time - start) / timedelta(hours=1) for time in times if first <= time <= last])
    axes.xaxis.set_major_formatter(FuncFormatter(lambda hours, _: _date_label(instance, hours)))


def _date_label(instance: Instance, hours: float) -> str:
    return units.moment(instance, round(hours * units.HOUR)).removesuffix(" 00:00").replace(" ", "\n")


def _tidy(axes: Axes, grid: Any) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis=grid, color="#e6eaef")
    axes.set_axisbelow(True)


@cache
def as_typed() -> dict[str, Any]:
    """Text options for users' names: `$` starts no formula, and Chinese falls back on a font that is installed."""
    installed = set(font_manager.get_font_names())
    fallbacks = [name for name in CHINESE_FONTS if name in installed]
    return {"parse_math": False, "usetex": False, "fontfamily": ["sans-serif", *fallbacks[:2]]}
