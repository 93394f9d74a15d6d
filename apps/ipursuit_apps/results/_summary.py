"""result.json."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ipursuit_apps.console._text import encodable
from ipursuit_datasets import Skipped

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Summary:
    """The fields of result.json, after its two version numbers. `extra` holds a command's own."""

    method: str
    parameters: Mapping[str, Any]
    seed: int
    n_items: int
    n_clusters: int
    seconds: float
    error_percent: float | None
    skipped: Sequence[Skipped] = field(default_factory=list)
    pairwise_f: float | None = None
    bcubed_f: float | None = None
    extra: Mapping[str, Any] = field(default_factory=dict)


def write_summary(folder: Path, summary: Summary) -> None:
    """Write result.json."""
    skipped = [{"item": encodable(s.item), "reason": encodable(s.reason)} for s in summary.skipped]
    fields = {"format_version": FORMAT_VERSION, "version": version("ipursuit"), **vars(summary)}
    fields |= {"seconds": round(summary.seconds, 4), "skipped": skipped}
    fields |= fields.pop("extra")
    (folder / "result.json").write_text(json.dumps(fields, indent=2) + "\n", encoding="utf-8")
