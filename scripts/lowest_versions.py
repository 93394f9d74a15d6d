"""Print the lower bounds in pyproject.toml as exact versions, for `pip install --constraint`."""

import re
import tomllib
from pathlib import Path


def lowest_versions() -> list[str]:
    """Return a pin for each library that a user may install."""
    text = (Path(__file__).resolve().parents[1] / "pyproject.toml").read_text("utf-8")
    project = tomllib.loads(text)["project"]
    extras = project["optional-dependencies"]
    for_users = re.findall(r"\w+", extras["all"][0].removeprefix("ipursuit"))
    needed = [*project["dependencies"], *(name for extra in for_users for name in extras[extra])]
    if unbounded := [name for name in needed if ">=" not in name]:
        raise SystemExit(f"Give a lower bound for: {', '.join(unbounded)}")
    # A constraint may not name an extra.
    return [re.sub(r"\[.*\]", "", name).replace(">=", "==") for name in needed]


if __name__ == "__main__":
    print(*lowest_versions(), sep="\n")
