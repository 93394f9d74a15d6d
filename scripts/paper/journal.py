"""Finished trials, kept on disk one to a line so that a run resumes."""

import json
from contextlib import suppress
from pathlib import Path

from scripts.paper.experiment import Cell, Experiment, Measures, Results, Setting


class Journal:
    """One experiment's trials. A line that an interruption cut short is ignored."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._outcomes: dict[tuple[str, Setting, int], Measures] = {}
        for line in path.read_text("utf-8").splitlines() if path.exists() else []:
            with suppress(ValueError):
                method, setting, seed, outcome = json.loads(line)
                self._outcomes[method, tuple(setting), seed] = outcome

    def get(self, method: str, setting: Setting, seed: int) -> Measures | None:
        return self._outcomes.get((method, setting, seed))

    def add(self, method: str, setting: Setting, seed: int, outcome: Measures) -> None:
        self._outcomes[method, setting, seed] = outcome
        with self._path.open("a", encoding="utf-8") as file:
            # The line break comes first, to end a line that was cut short.
            file.write("\n" + json.dumps([method, setting, seed, outcome]))

    def cell(self, method: str, setting: Setting, n_trials: int) -> Cell:
        """Return the first `n_trials` trials, or as many of them as are finished."""
        trials: list[Measures] = []
        for seed in range(n_trials):
            outcome = self._outcomes.get((method, setting, seed))
            if outcome is None or "stopped" in outcome:
                return Cell(trials, outcome["stopped"] if outcome else None)
            trials.append(outcome)
        return Cell(trials)

    def results(self, experiment: Experiment) -> Results:
        counts = experiment.n_trials.items()
        return {
            method: {setting: self.cell(method, setting, count) for setting, count in counts}
            for method in experiment.methods
        }
