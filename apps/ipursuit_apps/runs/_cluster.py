"""`ipursuit cluster`."""

from dataclasses import replace

from ipursuit.diagnostics import Diagnosis, diagnose
from ipursuit_apps.console._errors import CommandError
from ipursuit_apps.console._rewording import in_options
from ipursuit_apps.console._terminal import say, say_table, tell
from ipursuit_apps.console._text import counted
from ipursuit_apps.methods._choices import Goal
from ipursuit_apps.methods._rows import cluster_rows
from ipursuit_apps.reports.points._report import MANY_CLUSTERS, Points, subspaces_of, write_points
from ipursuit_apps.runs._clustering import Items, cluster_and_score
from ipursuit_apps.runs._narrator import narrating
from ipursuit_apps.runs._request import Request
from ipursuit_datasets import load_points

_CLUSTERS_MEASURED = 100
_LARGEST_IN_TERMINAL = 10


def run_cluster(
    request: Request,
    goal: Goal,
    subspace_dim: int | None,
    affine: bool,
    key: str | None,
    labels: str | None,
) -> None:
    with narrating() as narrator:
        points = load_points(request.locate(narrator.progress), key=key, labels=labels)
        narrator.read(points)
        X, noun = points.X, "pixel" if points.map_shape else "point"
        if subspace_dim is not None and subspace_dim >= X.shape[1]:
            columns = f"{counted(X.shape[1], 'column')} of {request.source}"
            raise CommandError(f"--subspace-dim {subspace_dim} must be less than the {columns}.")
        result = cluster_and_score(
            request,
            Items(noun, len(X), None, points.labels, "zero in every column"),
            goal,
            {"subspace_dim": subspace_dim, "affine": affine, "labels": labels, "key": key},
            lambda count: cluster_rows(
                X, goal.method, count, request.seed, subspace_dim, affine, goal.outliers
            ),
            narrator,
        )
        found = result.found
        tell("Measuring the subspaces.")
        diagnosis = diagnose(
            X,
            found.labels,
            subspace_dim=subspace_dim,
            affine=affine,
            max_clusters=_CLUSTERS_MEASURED,
        )
        diagnosis = replace(diagnosis, findings=tuple(map(in_options, diagnosis.findings)))
        tell("Writing the labels and the report.")
        content = Points(
            result.run,
            X,
            points.labels,
            result.clustering,
            diagnosis,
            found.affinity,
            affine,
            points.map_shape,
        )
        with request.destination.writing() as draft:
            result.write_files(draft.folder)
            write_points(draft.folder, content)
    say(*result.lines)
    _say_diagnosis(diagnosis)
    say(str(draft.page))


def _say_diagnosis(diagnosis: Diagnosis) -> None:
    subspaces = subspaces_of(diagnosis)
    rows = [
        [
            str(subspace.cluster),
            f"{subspace.size:,}",
            str(subspace.dimension),
            f"{subspace.residual:.3f}",
            str(subspace.innovation),
            "-" if subspace.angle is None else f"{subspace.angle:.1f}",
        ]
        for subspace in (
            subspaces[:_LARGEST_IN_TERMINAL] if len(subspaces) > MANY_CLUSTERS else subspaces
        )
    ]
    header = ["Cluster", "Points", "Dimension", "Residual", "Innovation", "Smallest angle (deg)"]
    say_table(header, rows, n_names=0)
    if len(subspaces) > len(rows):
        say(f"These are the {len(rows)} largest clusters. The report has {len(subspaces)}.")
    say(*diagnosis.findings)
