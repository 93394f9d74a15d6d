"""Redraw the tables and figures of the paper's experiments. Run it again to resume."""

import argparse
import math
import os
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from rich.console import Console
from rich.progress import Progress

from ipursuit_apps.benchmark import Journal
from ipursuit_datasets import DataError, fetch
from scripts.paper.catalog import EXPERIMENTS
from scripts.paper.experiment import Experiment, Plan
from scripts.paper.limits import MEMORY_GB, Worker
from scripts.paper.methods import NAMES
from scripts.paper.publish import section
from scripts.paper.saved import save_run
from scripts.paper.trials import Limits, finished, run

_QUICK_LIMIT, _FULL_LIMIT = 15, 600
_NO_DATA = "Not run: give `--data FOLDER` or `--fetch`."


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m scripts.paper", description=__doc__)
    add = parser.add_argument
    add("--full", action="store_true", help="the paper's trial counts and sizes; takes hours")
    add("--coarse", action="store_true", help="with --full: fewer settings of noise and fifteen")
    add("--only", nargs="+", choices=EXPERIMENTS, metavar="NAME", help=", ".join(EXPERIMENTS))
    add("--methods", nargs="+", choices=NAMES, metavar="NAME", help="run no others now")
    add("--trials", type=_positive, default=math.inf, help="the most trials at one setting")
    add(
        "--budget",
        type=_positive,
        default=math.inf,
        help="CPU seconds after which a method starts no further trial at one setting",
    )
    add(
        "--time-limit",
        type=_positive,
        help=f"CPU seconds for one trial (default: {_QUICK_LIMIT}, or {_FULL_LIMIT} with --full)",
    )
    add(
        "--data",
        type=Path,
        default=os.environ.get("IPURSUIT_DATA") or None,
        help="the folder that holds CroppedYale and Hopkins155 (default: $IPURSUIT_DATA)",
    )
    add("--fetch", action="store_true", help="download those two data sets, or use the cache")
    add("--out", type=Path, help="default: results/paper-quick, or results/paper-full")
    return parser.parse_args()


def reproduce(arguments: argparse.Namespace) -> Path:
    """Run the chosen experiments, and write a page of all that the folder has trials of."""
    plan = replace(_plan(arguments), coarse=arguments.coarse)
    out: Path = arguments.out or Path("results", plan.pick("paper-quick", "paper-full"))
    time_limit = arguments.time_limit or plan.pick(_QUICK_LIMIT, _FULL_LIMIT)
    limits = Limits(time_limit, max(arguments.trials, 1), arguments.budget)
    (out / "trials").mkdir(parents=True, exist_ok=True)
    sections = [
        "# The paper's experiments",
        f"Each trial had one thread and {MEMORY_GB} GB. An entry with > passed that limit or the "
        "time limit.",
    ]
    saved = {}
    with closing(Worker()) as worker:
        for name, describe in EXPERIMENTS.items():
            is_chosen, journal = name in (arguments.only or [name]), Journal(out / "trials", name)
            if not (is_chosen or journal.folder.exists()):
                continue
            experiment = describe(plan)
            sections.append(f"## {experiment.title}")
            if not experiment.n_trials:
                print(f"{name}: {_NO_DATA}", file=sys.stderr)
                sections.append(_NO_DATA)
                continue
            if is_chosen:
                methods = [m for m in experiment.methods if m in (arguments.methods or [m])]
                _run_with_bar(replace(experiment, methods=methods), journal, worker, limits)
            saved[name] = finished(experiment, journal)
            sections.append(section(name, saved[name], out / f"{name}.png"))
    save_run(saved, out / "run.jsonl")
    (out / "README.md").write_text("\n\n".join(sections) + "\n", "utf-8")
    return out / "README.md"


def _run_with_bar(experiment: Experiment, journal: Journal, worker: Worker, limits: Limits) -> None:
    with Progress(console=Console(stderr=True)) as bars:
        bar = bars.add_task(experiment.title, total=1)
        run(experiment, journal, worker, limits, lambda share: bars.update(bar, completed=share))
        bars.update(bar, completed=1)


def _plan(arguments: argparse.Namespace) -> Plan:
    if arguments.fetch:
        return Plan(arguments.full, fetch("yale-b"), fetch("hopkins155"))
    if arguments.data is None:
        return Plan(arguments.full)
    if not arguments.data.is_dir():
        raise DataError(f"{arguments.data}: there is no such folder.")
    folders = arguments.data / "CroppedYale", arguments.data / "Hopkins155"
    yale_b, hopkins155 = (folder if folder.is_dir() else None for folder in folders)
    return Plan(arguments.full, yale_b, hopkins155)


def _positive(text: str) -> float:
    if not float(text) > 0:
        raise argparse.ArgumentTypeError(f"must be positive; got {text}")
    return float(text)


def main() -> int:
    try:
        print(reproduce(parse_arguments()))
    except (ValueError, OSError) as error:
        print(error, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("Interrupted. The same command resumes.", file=sys.stderr)
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
