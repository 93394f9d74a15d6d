"""`ipursuit benchmark faces`, `motion` and `video`."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

import ipursuit
from ipursuit.progress import listening
from ipursuit_apps.benchmark import _tables as tables
from ipursuit_apps.benchmark._faces import default_sizes, score_subjects, subject_cases
from ipursuit_apps.benchmark._journal import Journal, Outcome, fingerprint
from ipursuit_apps.benchmark._motion import score_sequence
from ipursuit_apps.benchmark._quoted import quoted_for_faces, quoted_for_motion
from ipursuit_apps.benchmark._runner import Task, run_tasks
from ipursuit_apps.benchmark._trials import Trial, write_trials
from ipursuit_apps.benchmark._video import (
    ClipScore,
    mean_scores,
    packed,
    score_clip,
    write_clip_scores,
)
from ipursuit_apps.console._terminal import say, tell
from ipursuit_apps.console._text import counted
from ipursuit_apps.methods._choices import BASELINES, Method
from ipursuit_apps.methods._face_settings import FaceSettings, Features
from ipursuit_apps.reports.benchmark._faces import FacesBenchmark, write_faces_benchmark
from ipursuit_apps.reports.benchmark._motion import MotionBenchmark, write_motion_benchmark
from ipursuit_apps.reports.benchmark._video import write_video_benchmark
from ipursuit_apps.reports.common._content import Clustering, Run
from ipursuit_apps.results._folder import Draft
from ipursuit_apps.results._summary import Summary, write_summary
from ipursuit_apps.runs._cropped_faces import people_of, read_faces
from ipursuit_apps.runs._narrator import Narrator, narrating
from ipursuit_apps.runs._request import Request
from ipursuit_datasets import Skipped, cache_folder, load_clips, load_sequences

_TUNED_FOR_PIXELS = "The baselines' settings are for pixels: compare with --features pixels too."

Outcomes = Mapping[tuple[str, str], Outcome]
"""By method and case."""


@dataclass(frozen=True)
class Benchmark:
    request: Request
    methods: Sequence[Method]
    jobs: int
    scheduler: str | None

    def on_faces(self, settings: FaceSettings, sizes: Sequence[int] | None, n_trials: int) -> None:
        request, seed = self.request, self.request.seed
        with narrating() as narrator:
            faces = read_faces(request.locate(narrator.progress), settings.image_shape, narrator)
            narrator.tell_of_skipped(faces.skipped)
            people = people_of(faces, request.source, "a benchmark")
            sizes = sizes or default_sizes(len(people))
            cases = subject_cases(people, sizes, n_trials, seed)
            n_people = counted(len(people), "person", "people")
            protocol = f"sets drawn from {n_people}, with --features {settings.features}"
            narrator.notes.append(f"The runs are on {protocol}.")
            if settings.features is Features.ROBUST and BASELINES.intersection(self.methods):
                narrator.note([_TUNED_FOR_PIXELS])
            shared = (seed, settings.features, settings.dims)
            tasks = {
                (method.value, case): Task(
                    f"{method} on {case}",
                    score_subjects,
                    (faces.images, faces.labels, subjects, method, *shared),
                )
                for method in self.methods
                for case, subjects in cases.items()
            }
            parameters = vars(settings) | {"subjects": sizes, "trials": n_trials, "cases": cases}
            data = (faces.images, faces.labels, *shared)
            with self._finished(tasks, data, narrator) as (outcomes, draft):
                run, trials = self._record(
                    draft.folder, outcomes, parameters, len(faces.items), faces.skipped, narrator
                )
                content = FacesBenchmark(run, trials, quoted_for_faces(faces))
                write_faces_benchmark(draft.folder, content)
        say(f"Errors on {protocol}:")
        tables.say_faces_table(trials, content.quoted)
        say(str(draft.page))

    def on_motion(self) -> None:
        request = self.request
        with narrating() as narrator:
            sequences = load_sequences(request.locate(narrator.progress))
            tasks = {
                (method.value, s.name): Task(
                    f"{method} on {s.name}",
                    score_sequence,
                    (s.tracks, s.labels, method, request.seed),
                )
                for method in self.methods
                for s in sequences
            }
            data = [part for s in sequences for part in (s.name, s.tracks, s.labels)]
            with self._finished(tasks, data, narrator) as (outcomes, draft):
                run, trials = self._record(draft.folder, outcomes, {}, len(sequences), [], narrator)
                clusterings = {key: _as_clustering(outcome) for key, outcome in outcomes.items()}
                quoted = quoted_for_motion(sequences)
                content = MotionBenchmark(run, trials, sequences, clusterings, quoted)
                write_motion_benchmark(draft.folder, content)
        say(f"Errors on {counted(len(sequences), 'sequence')}:")
        tables.say_motion_table(trials, {s.name: s.category for s in sequences}, quoted)
        say(str(draft.page))

    def on_video(self) -> None:
        request, (method,) = self.request, self.methods
        with narrating() as narrator:
            clips = load_clips(request.locate(narrator.progress))
            archives = {clip.name: packed(clip) for clip in clips}
            tasks = {
                (method.value, name): Task(f"on {name}", score_clip, (archive,))
                for name, archive in archives.items()
            }
            data = [*archives, *archives.values()]
            with self._finished(tasks, data, narrator) as (outcomes, draft):
                scores = list(map(ClipScore.of, clips, outcomes.values()))
                mean = mean_scores(scores)["all"]
                summary = Summary(
                    method=method.value,
                    parameters={"clusters": "auto"},
                    seed=request.seed,
                    n_items=len(clips),
                    n_clusters=1 + max(score.n_objects for score in scores),
                    seconds=sum(score.seconds for score in scores),
                    error_percent=None,
                    extra={"mean_j": mean.j, "mean_f": mean.f},
                )
                write_clip_scores(draft.folder, method, scores)
                write_summary(draft.folder, summary)
                run = narrator.run(request, method.value, summary.seconds, [])
                write_video_benchmark(draft.folder, run, scores)
        tables.say_video_tables(scores)
        say(str(draft.page))

    @contextmanager
    def _finished(
        self, tasks: Mapping[tuple[str, str], Task], data: Sequence[Any], narrator: Narrator
    ) -> Iterator[tuple[Outcomes, Draft]]:
        """Give all outcomes and a folder to fill. They stay on disk until it is in place."""
        journal = Journal(cache_folder() / "unfinished", _code(), self.request.seed, *data)
        keys = [task.key for task in tasks.values()]
        tell(f"Starting {counted(len(tasks), 'run')}.")
        try:
            with listening(None):
                outcomes = run_tasks(
                    list(tasks.values()),
                    journal,
                    jobs=self.jobs,
                    scheduler=self.scheduler,
                    progress=narrator.progress,
                )
            with self.request.destination.writing() as draft:
                yield dict(zip(tasks, outcomes, strict=True)), draft
        except BaseException:
            if n_kept := sum(journal.get(key) is not None for key in keys):
                tell(f"Kept {n_kept:,} of {len(keys):,} runs. Repeat the command to resume.")
            raise
        journal.forget(keys)

    def _record(
        self,
        folder: Path,
        outcomes: Outcomes,
        parameters: Mapping[str, Any],
        n_items: int,
        skipped: Sequence[Skipped],
        narrator: Narrator,
    ) -> tuple[Run, list[Trial]]:
        """Write results.csv and result.json."""
        _warn_about(outcomes, narrator)
        tell("Drawing the report.")
        trials = [Trial.of(*key, outcome) for key, outcome in outcomes.items()]
        summary = Summary(
            method=",".join(self.methods),
            parameters=parameters,
            seed=self.request.seed,
            n_items=n_items,
            n_clusters=max(trial.n_clusters for trial in trials),
            seconds=sum(trial.seconds for trial in trials),
            error_percent=fmean(trial.error_percent for trial in trials),
            skipped=skipped,
        )
        write_trials(folder, trials)
        write_summary(folder, summary)
        return narrator.run(self.request, summary.method, summary.seconds, []), trials


def _code() -> str:
    """Identify the methods' code, which changes in a clone while the version stays."""
    sources = sorted(Path(ipursuit.__file__).parent.rglob("*.py"))
    return fingerprint(version("ipursuit"), *(path.read_text("utf-8") for path in sources))


def _as_clustering(outcome: Outcome) -> Clustering:
    labels, confidence = np.array(outcome["labels"]), np.array(outcome["confidence"])
    return Clustering(labels, confidence, outcome["error_percent"])


def _warn_about(outcomes: Outcomes, narrator: Narrator) -> None:
    """Give one warning for each method's troubled runs, however many they are."""
    troubled = {key: outcome for key, outcome in outcomes.items() if outcome["warnings"]}
    for method, n_runs in Counter(method for method, _ in troubled).items():
        key = next(key for key in troubled if key[0] == method)
        first = troubled[key]["warnings"][0]
        narrator.warn(f"{counted(n_runs, 'run')} of {method} warned. On {key[1]}: {first}")
    if n_short := sum(-1 in outcome["labels"] for outcome in outcomes.values()):
        narrator.note([f"In {counted(n_short, 'run')}, items left out (-1) count as misplaced."])
