"""Write docs/api.md from the docstrings: `python -m scripts.api_reference`."""

import inspect
import re
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

PAGE = Path(__file__).resolve().parents[1] / "docs" / "api.md"
MODULES = [
    "ipursuit",
    "ipursuit.preprocessing",
    "ipursuit.faces",
    "ipursuit.motion",
    "ipursuit.metrics",
    "ipursuit.diagnostics",
    "ipursuit.baselines",
    "ipursuit.baselines.presets",
    "ipursuit.solvers",
    "ipursuit.subspaces",
    "ipursuit.core",
    "ipursuit.progress",
    "ipursuit.typing",
    "ipursuit_datasets",
    "ipursuit_apps.benchmark",
]
_METHODS = ["fit", "predict", "transform"]
_LISTS = {"Parameters", "Attributes", "Returns", "Raises"}
_INTRODUCTION = """\
# API reference

Made from the docstrings by `make api-docs`. Only the names here are public. Samples are rows, and
every estimator also has scikit-learn's usual methods, such as `fit_predict` and `get_params`.
"""


def reference() -> str:
    """Return the page. A name that two modules export appears under the first."""
    index, parts, seen = ["| Module | Names |", "|---|---|"], [], set()
    for module in map(import_module, MODULES):
        names = [name for name in getattr(module, "__all__", []) if name not in seen]
        seen.update(names)
        links = ", ".join(f"[`{name}`](#{name.lower()})" for name in names)
        index.append(f"| `{module.__name__}` | {links} |")
        parts += [f"## Module {module.__name__}", inspect.getdoc(module) or ""]
        for name in names:
            parts += _entry(name, getattr(module, name))
    return "\n\n".join([_INTRODUCTION.rstrip(), "\n".join(index), *parts]) + "\n"


def _entry(name: str, thing: Any) -> Iterator[str]:
    yield f"### {name}"
    if not callable(thing):
        yield f"A constant `{type(thing).__name__}`, of {', '.join(f'`{key}`' for key in thing)}."
        return
    is_called = inspect.isfunction(thing) or hasattr(thing, "fit")
    if is_called:
        yield f"`{name}{_signature(thing)}`"
    summary, *sections = re.split(r"\n\n(\w[\w ]*)\n-{3,}\n", inspect.getdoc(thing) or "")
    yield summary
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        if title == "Examples":
            yield f"```pycon\n{body}\n```"
        else:
            yield _table(title, body) if title in _LISTS else f"**{title}.** {body}"
    methods = [getattr(thing, method) for method in _METHODS if hasattr(thing, method)]
    if methods:
        yield "\n".join(f"- `{m.__name__}{_signature(m)}`: {_first_paragraph(m)}" for m in methods)


def _signature(function: Any) -> str:
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return str(inspect.Signature(bare))


def _first_paragraph(function: Any) -> str:
    return " ".join((inspect.getdoc(function) or "").split("\n\n")[0].split())


def _table(title: str, body: str) -> str:
    rows = [f"| {title} | Type | Meaning |", "|---|---|---|"]
    for item in re.split(r"\n(?=\S)", body):
        head, _, meaning = item.replace("|", r"\|").partition("\n")
        name, _, kind = head.partition(" : ")
        rows.append(f"| `{name}` | {kind} | {' '.join(meaning.split())} |")
    return "\n".join(rows)


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
