"""Write the tables and figures of docs/results.md from a saved run."""

import argparse
import re
import sys
from collections.abc import Mapping
from pathlib import Path

from scripts.paper.catalog import EXPERIMENTS
from scripts.paper.experiment import Plan, Results
from scripts.paper.methods import NAMES
from scripts.paper.saved import load_run, save_run

PAGE = Path(__file__).resolve().parents[2] / "docs" / "results.md"
PUBLISHED = Path(__file__).with_name("published.jsonl")
_PLACE = re.compile(r"(<!-- results: (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)


def section(name: str, results: Results, figure: Path, link_prefix: str = "") -> str:
    """Show an experiment, with the solvers that did not converge and where the trials ran."""
    shown = EXPERIMENTS[name](Plan(full=True)).show(results, figure)
    notes, everything = [], []
    for method, cells in results.items():
        trials = [trial for cell in cells.values() for trial in cell.trials]
        everything += trials
        if count := sum(trial["unconverged"] for trial in trials):
            notes.append(f"{NAMES[method]}: unconverged in {count} of {len(trials)} trials.")
    if everything:
        commits, machines = (sorted({t[key] for t in everything}) for key in ("commit", "machine"))
        notes.append(f"Run at {', '.join(commits)} on {'; '.join(machines)}.")
    return f"{shown.replace('](', f']({link_prefix}')}\n\n{' '.join(notes)}".strip()


def filled(text: str, run: Mapping[str, Results], images: Path) -> str:
    """Put each experiment between its markers in `text`, and draw its figure in `images`."""

    def fill(place: re.Match[str]) -> str:
        start, name, end = place.groups()
        shown = section(name, run[name], images / f"paper-{name}.png", "images/")
        return f"{start}\n{shown}\n\n{end}"

    return _PLACE.sub(fill, text)


def main() -> int:
    parser = argparse.ArgumentParser("python -m scripts.paper.publish", description=__doc__)
    parser.add_argument(
        "run", nargs="?", type=Path, help="a run.jsonl, whose experiments replace the published"
    )
    new, text = parser.parse_args().run, PAGE.read_text("utf-8")
    try:
        run = load_run(PUBLISHED) | (load_run(new) if new else {})
    except (OSError, ValueError) as error:
        parser.error(f"cannot read {new or PUBLISHED} as a run: {error}")
    run = {name: run[name] for _, name, _ in _PLACE.findall(text)}
    PAGE.write_text(filled(text, run, PAGE.with_name("images")), "utf-8")
    save_run(run, PUBLISHED)
    return 0


if __name__ == "__main__":
    sys.exit(main())
