"""`ipursuit demo`."""

from typer import Context

from ipursuit_apps.commands import _options as options
from ipursuit_apps.runs._request import Request


def demo(context: Context, out: options.Out = None) -> None:
    """Cluster rendered faces and a rendered scene. Needs no files."""
    request = Request.checked(context.obj, "demo", None, 0, out)
    from ipursuit_apps.runs._demo import run_demo

    run_demo(request)
