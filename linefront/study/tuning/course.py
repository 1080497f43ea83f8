"""The course of an adaptive study: the race, then the confirmation. A resumed one replays it from the folder."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, cycle, islice

from decode.instance import Instance
from linefront.model.words import counted
from linefront.study import analysis
from linefront.study.analysis import Row, StudyResult
from linefront.study.design import Design, Trial, Variant, as_text
from linefront.study.folder import StudyFolder
from linefront.study.identity import digest
from linefront.study.ranking import Floats
from linefront.study.summary import verdict
from linefront.study.tuning import plots
from linefront.study.tuning.proposing import Space
from linefront.study.tuning.race import Entrant, Race, Values
from linefront.study.tuning.scoring import Yardstick, confirmation_rows


class Tuning:
    def __init__(self, design: Design, folder: StudyFolder) -> None:
        self._design, self._folder, spec = design, folder, design.spec
        self._space = Space(design.checked_axes(), spec.sample_seed)
        self._cases = [(trial.instance, trial.settings.seed) for trial in design.trials]
        # All that shapes the race but the budget, so that a larger budget carries the same race on.
        axes = spec.model_dump(mode="json")["vary"]
        self._key = digest([[trial.id for trial in design.trials], axes, spec.sample_seed])
        self._proposals = folder.proposals().get(self._key) or [design.default_values()]
        budget = (spec.budget or 0) - spec.confirming_trials
        self._race = Race(self._proposals[0], len(self._cases), budget, spec.at_once, self._propose)
        self._variants: dict[Entrant, Variant] = {}
        self._raced: list[Trial] = []
        self._confirming: list[Trial] = []
        self._fronts: dict[str, Floats] = {}
        self._yardsticks: dict[Instance, Yardstick] = {}
        self._steps = self._unfinished_steps()
        # Replays the folder now, so that an early Ctrl-C cannot leave tables that know less than it holds.
        self._first = next(self._steps, [])

    def outline(self) -> str:
        design, spec = self._design, self._design.spec
        cases = f"{counted(len(design.instances), 'instance')} x {counted(len(set(spec.seeds)), 'seed')}"
        books = counted(len(design.held_out), "held-out instance") if design.held_out else "the same instances"
        return (
            f"tunes {counted(len(spec.vary), 'key')} on {cases}, and confirms on {books} x "
            f"{counted(len(spec.confirming_seeds), 'fresh seed')}. At most {counted(spec.budget or 0, 'trial')}"
        )

    def to_run(self) -> list[Trial]:
        """Stand-ins, as many as there may yet be: the settings are not known yet."""
        if self._confirming or not self._first:
            return self._first
        return list(islice(cycle(self._design.trials), (self._design.spec.budget or 0) - len(self._fronts)))

    def steps(self) -> Iterator[list[Trial]]:
        for trials in chain([self._first], self._steps):
            self._folder.save_proposals(self._key, self._proposals)  # before their trials, which are no use without
            yield trials

    def conclude(self, interrupted: bool) -> tuple[StudyResult, list[Row]]:
        raced = self._rows("race", self._raced)
        everything, ranking = raced + self._rows("confirmation", self._confirming), self._ranking(raced)
        design = replace(self._design, variants=list(self._variants.values()))
        findings = {"importance": self._importance(), "confirmation": self._confirmation()}
        note = verdict(ranking, findings["confirmation"])
        result = analysis.write_tables(design, self._folder.path, everything, ranking, interrupted, findings, note)
        plots.write_plots(self._folder, self._race, self._space, findings)
        return result, everything

    def _unfinished_steps(self) -> Iterator[list[Trial]]:
        for step in self._race.steps():
            trials = [self._trial(entrant, *self._cases[case]) for entrant, case in step]
            self._raced += trials
            yield from self._awaited(trials)
            for (entrant, case), trial in zip(step, trials, strict=True):
                if (score := self._score(trial)) is not None:
                    entrant.scores[case] = score
        defaults, winner = self._race.entrants[0], self._race.leader
        if winner is not defaults:
            self._confirming = [
                self._trial(entrant, instance, seed)
                for seed in self._design.spec.confirming_seeds
                for instance in self._design.held_out or self._design.instances
                for entrant in (defaults, winner)
            ]
            yield from self._awaited(self._confirming)

    def _awaited(self, trials: list[Trial]) -> Iterator[list[Trial]]:
        """Hand out those that the folder lacks, then read them. The first full set of the defaults fixes a scale."""
        if missing := self._read(trials):
            yield missing
            self._read(missing)
        defaults = self._variant(self._race.entrants[0])
        for instance in {trial.instance for trial in trials} - set(self._yardsticks):
            own = [trial.id for trial in trials if trial.instance is instance and trial.variant is defaults]
            if all(trial_id in self._fronts for trial_id in own):
                self._yardsticks[instance] = Yardstick([self._fronts[trial_id] for trial_id in own])

    def _read(self, trials: list[Trial]) -> list[Trial]:
        """Returns those that have not finished."""
        self._fronts |= {trial.id: done.front for trial in trials if (done := self._folder.finished(trial))}
        return [trial for trial in trials if trial.id not in self._fronts]

    def _propose(self, race: Race, count: int) -> list[Values]:
        """What was proposed before stands, whatever another version of Optuna would make of the same race."""
        if len(self._proposals) == (entered := len(race.entrants)):
            self._proposals += self._space.propose(race, count)
        return self._proposals[entered : entered + count]

    def _variant(self, entrant: Entrant) -> Variant:
        if entrant not in self._variants:
            name = f"setting {entrant.number}" if entrant.number else analysis.DEFAULTS
            self._variants[entrant] = self._design.variant(entrant.values, name)
        return self._variants[entrant]

    def _trial(self, entrant: Entrant, instance: Instance, seed: int) -> Trial:
        return self._design.trial(instance, self._variant(entrant), seed)

    def _score(self, trial: Trial) -> float | None:
        if trial.id in self._fronts and trial.instance in self._yardsticks:
            return self._yardsticks[trial.instance].score(self._fronts[trial.id])
        return None

    def _rows(self, stage: str, trials: list[Trial]) -> list[Row]:
        rows = []
        for trial in trials:
            row, front = analysis.trial_row(trial, self._folder)
            if front is not None and (yardstick := self._yardsticks.get(trial.instance)):
                row |= {"hypervolume": yardstick.score(front), "igd_plus": yardstick.igd_plus(front)}
            rows.append(row | {"stage": stage})
        return rows

    def _ranking(self, rows: list[Row]) -> list[Row]:
        """Only settings that ran on every case are ranked. The others follow, those that got furthest first."""
        complete = [variant for entrant, variant in self._variants.items() if entrant.state == "complete"]
        labels = {variant.label for variant in complete}
        ranking = analysis.ranking_rows(complete, [row for row in rows if row["setting"] in labels])
        by_setting = analysis.grouped(rows, "setting")
        for entrant in sorted(self._variants, key=lambda entrant: -len(entrant.scores)):
            if (variant := self._variants[entrant]).label not in labels:
                row = {"setting": variant.label, "trials": len(by_setting.get(variant.label, ())), **variant.values}
                ranking.append(row | {"verdict": "incomplete" if entrant.state == "running" else entrant.state})
        return ranking

    def _importance(self) -> list[Row]:
        if self._race.leader.state != "complete":
            return []
        shares = self._space.importance(self._race)
        defaults, winner = (self._variant(entrant).values for entrant in (self._race.entrants[0], self._race.leader))
        return [
            {
                "key": key,
                "importance": shares.get(key),
                "default": as_text(defaults[key]),
                "winner": as_text(winner[key]),
            }
            for key in shares or self._space.axes
        ]

    def _confirmation(self) -> list[Row]:
        """Nothing until every pair is in: leaving out the trials that failed or ran long could flatter the winner."""
        gains: dict[str, list[float]] = {}
        for usual, tuned in zip(self._confirming[::2], self._confirming[1::2], strict=True):
            before, after = self._score(usual), self._score(tuned)
            if before is None or after is None:
                return []
            gains.setdefault(usual.instance.name, []).append(after - before)
        return confirmation_rows(gains) if gains else []
