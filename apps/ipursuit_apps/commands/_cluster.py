"""`ipursuit cluster`."""

from typing import Annotated

from typer import Argument, Context, Option

from ipursuit_apps.commands import _options as options
from ipursuit_apps.methods._choices import GENERAL_METHODS, Method
from ipursuit_apps.runs._request import Request

SubspaceDim = Annotated[
    int | None, Option(metavar="D", min=1, help="The subspaces' dimension. Default: estimated.")
]
Affine = Annotated[
    bool, Option("--affine", help="The groups are flats that need not pass through the origin.")
]


def cluster(
    context: Context,
    source: Annotated[
        str,
        Argument(
            metavar="SOURCE",
            help="A table or matrix with a point in each row, or a hyperspectral cube.",
        ),
    ],
    clusters: options.Clusters = None,
    outliers: options.Outliers = False,
    method: options.GeneralMethod = Method.DSC.value,
    subspace_dim: SubspaceDim = None,
    affine: Affine = False,
    key: options.Key = None,
    labels: options.Labels = None,
    seed: options.Seed = 0,
    out: options.Out = None,
) -> None:
    """Group points by the subspace that they lie in."""
    goal = options.parse_goal(method, GENERAL_METHODS, clusters, outliers)
    request = Request.checked(context.obj, "cluster", source, seed, out)
    from ipursuit_apps.runs._cluster import run_cluster

    run_cluster(request, goal, subspace_dim, affine, key, labels)
