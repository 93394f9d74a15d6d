"""SSC's convex programs, solved by ADMM in the coordinates of the data's singular vectors.

There each point's linear system is diagonal, so a step costs two thin products and no n × n
matrix is needed. As in the authors' solver, a program stops when ADMM's two copies of its
coefficients agree.
"""

import numpy as np
from scipy import sparse

from ipursuit.solvers._batches import RELAXATION, State, Stopping, largest, solve_rows, thin_svd
from ipursuit.solvers._proximal import split_l1
from ipursuit.typing import FloatArray, IntArray

_TASK = "Sparse representation"
_ERROR_STEP = 0.1


def sparse_representation(
    X: FloatArray, weight: float, step: float, stopping: Stopping, *, affine: bool, outliers: bool
) -> tuple[sparse.csr_array, int]:
    """Write each row x in terms of the others. Return the coefficients and the iterations taken.

    Minimises ‖c‖₁ + weight/2 · ‖x − Xᵀc‖₂² or, with `outliers`, ‖c‖₁ + weight · ‖x − Xᵀc‖₁.
    With `affine`, c sums to 1. `step` is the soft threshold, the inverse of ADMM's penalty ρ.
    """
    program = (_OutlierProgram if outliers else _NoiseProgram)(X, weight, step, affine)
    shape = len(X), len(X) + outliers * X.shape[1]
    blocks, n_iter, residual = solve_rows(program, shape, stopping, _TASK, sparse.csr_array)
    stopping.reached(residual, _TASK, "residual")
    return sparse.vstack(blocks, format="csr"), n_iter


class _Program:
    """What both forms share: the ℓ1 term, the zero diagonal and the affine constraint."""

    def __init__(self, X: FloatArray, weight: float, step: float, affine: bool) -> None:
        self.X = X - X.mean(axis=0) if affine else X
        self.weight, self.step, self.affine = weight, step, affine
        self.U, self.singular_values, self.axes = (p.astype(X.dtype) for p in thin_svd(self.X))

    def start(self, rows: IntArray) -> State:
        return {"rows": rows, "iterate": np.zeros((len(rows), len(self.X)), self.X.dtype)}

    def retune(self, state: State) -> None:
        """Keep the step, since the stopping rule is measured in it."""

    def _split(self, state: State) -> tuple[FloatArray, FloatArray]:
        iterate, own = state["iterate"], (np.arange(len(state["rows"])), state["rows"])
        multiplier, target = split_l1(iterate, self.step)
        # A point's own coefficient is held at zero, as if its threshold were infinite.
        multiplier[own], target[own] = iterate[own], -iterate[own]
        return multiplier, target

    def _disagreement(
        self, multiplier: FloatArray, target: FloatArray, change: FloatArray
    ) -> FloatArray:
        """Return the target, with its coordinates changed, less the sparse coefficients."""
        difference = change @ self.U.T
        difference -= multiplier
        if self.affine:
            # Centred data is orthogonal to the constant vector, so the sum is mended separately.
            difference += (1 - target.sum(axis=1, keepdims=True)) / len(self.X)
        return difference

    def _coefficients(self, state: State) -> FloatArray:
        return state["iterate"] - self._split(state)[0]


class _NoiseProgram(_Program):
    def advance(self, state: State, n_steps: int) -> tuple[FloatArray, FloatArray]:
        own = self.U[state["rows"]]
        stiffness = self.weight * self.step * self.singular_values**2
        for _ in range(n_steps):
            multiplier, target = self._split(state)
            change = (own - target @ self.U) * (stiffness / (1 + stiffness))
            difference = self._disagreement(multiplier, target, change)
            state["iterate"] += RELAXATION * difference
        return self._coefficients(state), largest(difference)[:, 0]


class _OutlierProgram(_Program):
    """The errors x − Xᵀc are a second variable that is soft-thresholded."""

    def start(self, rows: IntArray) -> State:
        return super().start(rows) | {"errors": np.zeros_like(self.X[rows])}

    def advance(self, state: State, n_steps: int) -> tuple[FloatArray, FloatArray]:
        own = self.U[state["rows"]]
        # An entry of a unit-length point is about 1/√n_features, and its error a part of that.
        error_step = _ERROR_STEP / self.X.shape[1] ** 0.5
        gains = self.weight * self.step / error_step * self.singular_values
        for _ in range(n_steps):
            multiplier, target = self._split(state)
            error_multiplier, error_target = split_l1(state["errors"], error_step)
            before = own - target @ self.U
            missing = before + gains * (error_target @ self.axes)
            missing /= 1 + gains * self.singular_values
            difference = self._disagreement(multiplier, target, before - missing)
            error_difference = (self.singular_values * missing) @ self.axes.T
            error_difference -= error_target + error_multiplier
            state["iterate"] += RELAXATION * difference
            state["errors"] += RELAXATION * error_difference
        residual = np.maximum(largest(difference), largest(error_difference))
        return self._coefficients(state), residual[:, 0]
