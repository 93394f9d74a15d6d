"""SSC's convex programs, solved by ADMM in the coordinates of the data's singular vectors."""

import numpy as np
from scipy import sparse

from ipursuit._typing import FloatArray, IntArray
from ipursuit.solvers._sparse_rows import (
    RELAXATION,
    State,
    Stopping,
    solve_rows,
    split_l1,
    thin_svd,
)

_TASK = "Sparse representation"
K1, K2 = 0.1, 5.0


def sparse_representation(
    X: FloatArray, weight: float, stopping: Stopping, *, affine: bool, outliers: bool
) -> tuple[sparse.csr_array, int]:
    """Write each row x in terms of the others. Return the coefficients and the iterations taken.

    Minimises ‖c‖₁ + weight/2 · ‖x − Xᵀc‖₂² or, with `outliers`, ‖c‖₁ + weight · ‖x − Xᵀc‖₁.
    With `affine`, c sums to 1.
    """
    program = (_OutlierProgram if outliers else _NoiseProgram)(X, weight, affine)
    blocks, n_iter, gap = solve_rows(program, (len(X), len(X)), stopping, _TASK, sparse.csr_array)
    stopping.reached(gap, _TASK)
    return sparse.vstack(blocks, format="csr"), n_iter


class _Program:
    """What both forms share: the ℓ1 term, the zero diagonal and the affine constraint."""

    def __init__(self, X: FloatArray, weight: float, affine: bool) -> None:
        self.X = X - X.mean(axis=0) if affine else X
        self.weight, self.affine = weight, affine
        self.U, self.singular_values, self.axes = (p.astype(X.dtype) for p in thin_svd(self.X))
        self.threshold = K1

    def start(self, rows: IntArray) -> State:
        return {"rows": rows, "iterate": np.zeros((len(rows), len(self.X)), self.X.dtype)}

    def _split(self, state: State) -> tuple[FloatArray, FloatArray]:
        """Return the ℓ1 multiplier, and the coordinates of what the reflected point misses."""
        iterate, rows = state["iterate"], state["rows"]
        multiplier, target = split_l1(iterate, self.threshold)
        # A point's own coefficient is held at zero, as if its threshold were infinite.
        own = np.arange(len(rows)), rows
        multiplier[own], target[own] = iterate[own], -iterate[own]
        return multiplier, target

    def _move(
        self, state: State, multiplier: FloatArray, target: FloatArray, change: FloatArray
    ) -> FloatArray:
        move = change @ self.U.T
        if self.affine:
            # Centred data is orthogonal to the constant vector, so the sum is set apart.
            move += (1 - target.sum(axis=1, keepdims=True)) / len(self.X)
        multiplier -= move
        multiplier *= RELAXATION
        state["iterate"] -= multiplier
        return move

    def _feasible(self, state: State, move: FloatArray) -> tuple[FloatArray, ...]:
        """Return coefficients that meet the constraints, and the dual's value and violation."""
        coefficients = state["iterate"] - self._split(state)[0]
        own = np.arange(len(move)), state["rows"]
        if self.affine:
            size = np.abs(coefficients)
            size[~size.any(axis=1)] = 1
            size[own] = 0
            shortfall = (1 - coefficients.sum(axis=1)) / size.sum(axis=1)
            coefficients += shortfall[:, None] * size
        prices = move / self.threshold
        value = prices[own]
        prices[own] = 1
        return coefficients, value, np.abs(prices).max(axis=1)


class _NoiseProgram(_Program):
    def advance(self, state: State, n_steps: int) -> tuple[FloatArray, FloatArray]:
        own = self.U[state["rows"]]
        stiffness = self.weight * self.threshold * self.singular_values**2
        for _ in range(n_steps):
            multiplier, target = self._split(state)
            missing = (own - target @ self.U) / (1 + stiffness)
            move = self._move(state, multiplier, target, missing * stiffness)
        coefficients, value, violation = self._feasible(state, move)
        residual = (own - coefficients @ self.U) * self.singular_values
        primal = np.abs(coefficients).sum(axis=1) + self.weight / 2 * (residual**2).sum(axis=1)
        energy = ((missing * self.singular_values) ** 2).sum(axis=1)
        dual = value / violation - self.weight / 2 * energy / violation**2
        return coefficients, 1 - dual / primal


class _OutlierProgram(_Program):
    def start(self, rows: IntArray) -> State:
        return super().start(rows) | {"errors": np.zeros_like(self.X[rows])}

    def advance(self, state: State, n_steps: int) -> tuple[FloatArray, FloatArray]:
        own = self.U[state["rows"]]
        scale = K2
        gains = scale * self.singular_values
        error_threshold = self.threshold * self.weight / scale
        for _ in range(n_steps):
            multiplier, target = self._split(state)
            error_multiplier, error_target = split_l1(state["errors"], error_threshold)
            before = own - target @ self.U
            missing = (before + gains * (error_target @ self.axes)) / (1 + gains**2)
            move = self._move(state, multiplier, target, before - missing)
            error_move = (gains * missing) @ self.axes.T - error_target
            state["errors"] += RELAXATION * (error_move - error_multiplier)
        coefficients, value, violation = self._feasible(state, move)
        residual = self.X[state["rows"]] - coefficients @ self.X
        primal = np.abs(coefficients).sum(axis=1) + self.weight * np.abs(residual).sum(axis=1)
        violation = np.maximum(violation, np.abs(error_move).max(axis=1) / error_threshold)
        return coefficients, 1 - value / violation / primal
