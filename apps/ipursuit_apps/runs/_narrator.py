"""Tell the user how a run goes, and keep what the report has to repeat."""

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from ipursuit.progress import listening
from ipursuit_apps.console._progress import Progress, showing_progress
from ipursuit_apps.console._rewording import in_options
from ipursuit_apps.console._terminal import tell, warn
from ipursuit_apps.console._text import counted, encodable
from ipursuit_apps.reports.common._content import Run
from ipursuit_apps.runs._request import Request
from ipursuit_datasets import ImageSet, PointSet, Skipped, TrackSet

_NAMED_IN_TERMINAL = 10


@dataclass
class Narrator:
    progress: Progress
    notes: list[str] = field(default_factory=list)

    def note(self, sentences: Iterable[str]) -> None:
        for sentence in sentences:
            tell(sentence)
            self.notes.append(sentence)

    def read(self, loaded: ImageSet | PointSet | TrackSet) -> None:
        """Say what a loader read, and what it had to assume."""
        self.note(filter(None, [loaded.summary, *loaded.notes]))

    def warn(self, message: str) -> None:
        if (sentence := f"Warning: {message}") not in self.notes:
            self.note([sentence])

    def tell_of_skipped(self, skipped: Sequence[Skipped]) -> None:
        """Count the files that are no items, and name the items that could not be read."""
        for reason, count in Counter(s.reason for s in skipped if s.position is None).items():
            tell(f"Skipped {counted(count, 'file')}: {reason}.")
        lost = [entry for entry in skipped if entry.position is not None]
        for entry in lost[:_NAMED_IN_TERMINAL]:
            warn(f"skipped {entry.item}: {entry.reason}")
        if (n_more := len(lost) - _NAMED_IN_TERMINAL) > 0:
            warn(f"skipped {n_more:,} more, which result.json lists.")

    def run(self, request: Request, method: str, seconds: float, remarks: Iterable[str]) -> Run:
        """Describe a finished run for its page, with `remarks` before the notes so far."""
        notes = [encodable(sentence) for sentence in (*remarks, *self.notes)]
        return Run(request.title, encodable(request.command), method, seconds, notes)


@contextmanager
def narrating() -> Iterator[Narrator]:
    """Show the library's progress, and its warnings as plain sentences, inside the block."""
    with showing_progress() as progress, listening(progress), warnings.catch_warnings():
        narrator = Narrator(progress)
        warnings.showwarning = lambda message, *_, **__: narrator.warn(in_options(str(message)))
        yield narrator
