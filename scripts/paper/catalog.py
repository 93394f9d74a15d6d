"""Every experiment by its name, in the paper's order."""

from collections.abc import Callable

from scripts.paper import faces, motion, phases, run_times, synthetic
from scripts.paper.experiment import Experiment, Plan

EXPERIMENTS: dict[str, Callable[[Plan], Experiment]] = {
    "coherency": phases.coherency,
    "constraint": phases.constraint,
    "sizes": phases.sizes,
    "time-by-points": run_times.time_by_points,
    "time-by-subspaces": run_times.time_by_subspaces,
    "fifteen": synthetic.fifteen,
    "noise": synthetic.noise,
    "coherent": synthetic.coherent,
    "hopkins155": motion.hopkins155,
    "twenty": synthetic.twenty,
    "two-faces": faces.two_faces,
    "yale-b": faces.yale_b,
}
