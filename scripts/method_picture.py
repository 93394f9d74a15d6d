"""Draw docs/images/method.png from a real direction search: `python -m scripts.method_picture`."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from ipursuit.solvers import reweighted_direction

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "images" / "method.png"
TILT = np.radians(35)
PLANES = {
    "Subspace 1": (np.array([[1, 0, 0], [0, 1, 0]]), "#D55E00", "s", 70),
    "Subspace 2": (np.array([[1, 0, 0], [0, np.cos(TILT), np.sin(TILT)]]), "#0072B2", "o", 50),
}
CORNERS = 1.1 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])


def main() -> None:
    rng = np.random.default_rng(0)
    groups = [rng.uniform(-1, 1, (size, 2)) @ basis for basis, _, _, size in PLANES.values()]
    X = np.vstack(groups)
    direction = reweighted_direction(X, X[X[:, 2].argmax()]).direction
    direction = direction / np.linalg.norm(direction)

    figure = Figure((9, 3.6), layout="constrained")
    space, scores = figure.add_subplot(121, projection="3d"), figure.add_subplot(122)
    first = 0
    for points, (name, (basis, color, marker, _)) in zip(groups, PLANES.items(), strict=True):
        space.add_collection3d(
            Poly3DCollection([CORNERS @ basis], color=color, alpha=0.13, clip_on=False)
        )
        space.plot(*points.T, marker, color=color, markersize=3)
        numbers = first + np.arange(len(points))
        scores.plot(numbers, abs(points @ direction), marker, color=color, markersize=4, label=name)
        first += len(points)
    space.quiver(0, 0, 0, *direction, color="black", arrow_length_ratio=0.12)
    space.text(*(1.06 * direction), "c", fontsize=14, fontstyle="italic")
    space.set(xlim=(-1, 1), ylim=(-1, 1), zlim=(-0.7, 1.1))
    space.set_title("The direction c is orthogonal to one plane")
    space.set_box_aspect((1, 1, 0.9), zoom=1.35)
    space.view_init(elev=14, azim=-22)
    space.set_axis_off()
    scores.set(xlabel="Point", ylabel="|x · c|", title="Only the other plane's points score")
    scores.spines[["top", "right"]].set_visible(False)
    scores.legend(frameon=False, loc="upper left")
    figure.savefig(PICTURE, dpi=110)


if __name__ == "__main__":
    main()
