"""The list of commands. Each imports its work after its checks, so that --help is instant."""

from typing import Annotated

from typer import Exit, Option, Typer

from ipursuit_apps.commands._benchmark import benchmark
from ipursuit_apps.commands._cluster import cluster
from ipursuit_apps.commands._demo import demo
from ipursuit_apps.commands._faces import faces
from ipursuit_apps.commands._fetch import fetch
from ipursuit_apps.commands._motion import motion
from ipursuit_apps.console._terminal import say

app = Typer(
    help="Subspace clustering by innovation pursuit: faces, motions and your own points. "
    "Start with: ipursuit demo",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (demo, faces, motion, cluster, fetch):
    app.command()(command)
app.add_typer(benchmark, name="benchmark")


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        say(f"ipursuit {version('ipursuit')}")
        raise Exit


@app.callback()
def _global_options(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass
