"""The course of a study whose trials are all known beforehand: a grid, or a random sample of one."""

from collections.abc import Iterator

from linefront.model.words import counted
from linefront.study import analysis, plots
from linefront.study.analysis import Row, StudyResult
from linefront.study.design import Design, Trial
from linefront.study.folder import StudyFolder


class Grid:
    def __init__(self, design: Design, folder: StudyFolder) -> None:
        self._design, self._folder = design, folder
        self._to_run = [trial for trial in design.trials if not folder.finished(trial)]

    def outline(self) -> str:
        design = self._design
        sizes = {
            "instance": len(design.instances),
            "setting": len(design.variants),
            "seed": len(set(design.spec.seeds)),
        }
        shape = " x ".join(counted(size, noun) for noun, size in sizes.items())
        return f"{shape} = {counted(len(design.trials), 'trial')}"

    def to_run(self) -> list[Trial]:
        return self._to_run

    def steps(self) -> Iterator[list[Trial]]:
        yield self._to_run

    def conclude(self, interrupted: bool) -> tuple[StudyResult, list[Row]]:
        """Write the tables and plots. Returns the result, and the row of each trial."""
        rows = analysis.trial_rows(self._design, self._folder)
        ranking = analysis.ranking_rows(self._design.variants, rows)
        result = analysis.write_tables(self._design, self._folder.path, rows, ranking, interrupted)
        plots.write_plots(self._design, self._folder, rows, ranking)
        return result, rows
