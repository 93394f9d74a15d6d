"""Run the speed benchmark: `python -m scripts.speed [CASE ...]`."""

import argparse
import os
import platform
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from importlib.util import find_spec
from multiprocessing import get_context
from pathlib import Path
from pkgutil import iter_modules

import numpy as np
import sklearn
from threadpoolctl import threadpool_info

from scripts.speed import cases
from scripts.speed.measure import Case, Timing, in_own_process
from scripts.speed.scaling import draw_scaling

_HEADER = """\
| Case | Seconds | Baseline | Seconds | Ratio | Target | Error | Peak memory |
|---|---:|---|---:|---:|---:|---:|---|"""


def all_cases() -> dict[str, Case]:
    """Gather the cases of every module in the folder `cases`."""
    areas = (import_module(f"{cases.__name__}.{m.name}") for m in iter_modules(cases.__path__))
    return {name: case for area in areas for name, case in area.CASES.items()}


def describe_machine() -> str:
    blas: dict[str, object] = next(
        (lib for lib in threadpool_info() if lib["user_api"] == "blas"), {}
    )
    return (
        f"{os.cpu_count()} {platform.machine()} cores, Python {platform.python_version()}, "
        f"NumPy {np.__version__}, scikit-learn {sklearn.__version__}. BLAS: "
        f"{blas.get('internal_api', 'unknown')} {blas.get('version', '')} with the "
        f"{blas.get('architecture', 'default')} kernel, {blas.get('num_threads', '?')} threads."
    )


def run_case(case: Case, data: Path | None) -> str:
    """Return the case's row of the table. A new process gives it a peak memory of its own."""
    folders = [data / case.needs] if data and case.needs else []
    if case.needs and not (folders and folders[0].is_dir()):
        return f"| {case.title} | | skipped: no {case.needs} in --data | | | | | |"
    if case.module and not find_spec(case.module):
        return f"| {case.title} | | skipped: {case.module} is not installed | | | | | |"
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        timing: Timing = pool.submit(in_own_process, case.run, *folders).result()
    ratio = timing.seconds / timing.baseline_seconds
    target = f"≤ {case.most_ratio:g}" + " (missed)" * (ratio > case.most_ratio)
    cells = [
        case.title,
        f"{timing.seconds:.3g}",
        timing.baseline,
        f"{timing.baseline_seconds:.3g}",
        f"{ratio:.2f}",
        target if np.isfinite(case.most_ratio) else "",
        f"{timing.error:.2%}",
        f"{timing.peak_bytes / 1e9:.2f} GB" + f"; {timing.note}" * bool(timing.note),
    ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    known = all_cases()
    names = [*known, "plot"]
    parser = argparse.ArgumentParser(prog="python -m scripts.speed", description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"any of {', '.join(names)}; default all")
    parser.add_argument("--data", type=Path, default=os.environ.get("IPURSUIT_DATA"))
    parser.add_argument("--out", type=Path, default=Path("results/speed"))
    options = parser.parse_args()
    if unknown := set(options.cases) - set(names):
        parser.error(f"no such case: {', '.join(sorted(unknown))}")
    chosen = options.cases or names

    options.out.mkdir(parents=True, exist_ok=True)
    lines = [describe_machine(), "", _HEADER]
    print(*lines, sep="\n", flush=True)
    for name in filter(known.__contains__, chosen):
        lines.append(run_case(known[name], options.data))
        print(lines[-1], flush=True)
        (options.out / "table.md").write_text("\n".join(lines) + "\n", encoding="utf-8")
    if "plot" in chosen:
        draw_scaling(options.out / "scaling.png")
    print(f"\n{options.out}")


if __name__ == "__main__":
    main()
