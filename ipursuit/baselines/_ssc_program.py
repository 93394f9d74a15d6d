"""SSC's convex programs, solved by ADMM in the coordinates of the data's singular vectors.

There each point's linear system is diagonal, so each can have a step size of its own, stored as
its soft threshold. The system's optimality condition gives the dual solution for the stopping test.
"""

import numpy as np
from scipy import sparse

from ipursuit._typing import FloatArray, IntArray
from ipursuit.solvers._sparse_rows import (
    RELAXATION,
    State,
    Stopping,
    retune,
    solve_rows,
    split_l1,
    thin_svd,
)

_TASK = "Sparse representation"
K1, K2, K3 = 1.0, 1.0, 1.0


def sparse_representation(
    X: FloatArray, weight: float, stopping: Stopping, *, affine: bool, outliers: bool
) -> tuple[sparse.csr_array, int]:
    """Write each row x in terms of the others. Return the coefficients and the iterations taken.

    Minimises ‖c‖₁ + weight/2 · ‖x − Xᵀc‖₂² or, with `outliers`, ‖c‖₁ + weight · ‖x − Xᵀc‖₁.
    With `affine`, c sums to 1.
    """
    program = (_OutlierProgram if outliers else _NoiseProgram)(X, weight, affine)
    shape = len(X), len(X) + outliers * X.shape[1]
    blocks, n_iter, gap = solve_rows(program, shape, stopping, _TASK, sparse.csr_array)
    stopping.reached(gap, _TASK)
    return sparse.vstack(blocks, format="csr"), n_iter


class _Program:
    """What both forms share: the ℓ1 term, the zero diagonal and the affine constraint."""

    def __init__(self, X: FloatArray, weight: float, affine: bool) -> None:
        self.X = X - X.mean(axis=0) if affine else X
        self.weight, self.affine = weight, affine
        self.U, self.singular_values, self.axes = (p.astype(X.dtype) for p in thin_svd(self.X))

    def start(self, rows: IntArray) -> State:
        return {
            "rows": rows,
            "iterate": np.zeros((len(rows), len(self.X)), self.X.dtype),
            "threshold": np.full((len(rows), 1), 0.05, self.X.dtype),
        }

    def _retune_coefficients(self, state: State, factor: float) -> None:
        own, before = _own_entries(state), state["threshold"].copy()
        own_multipliers = state["iterate"][own]
        state["iterate"][own] = 0
        retune(state["iterate"], state["threshold"], factor)
        state["iterate"][own] = own_multipliers * (state["threshold"] / before)[:, 0]

    def _split(self, state: State) -> tuple[FloatArray, FloatArray]:
        iterate, own = state["iterate"], _own_entries(state)
        multiplier, target = split_l1(iterate, state["threshold"])
        # A point's own coefficient is held at zero, as if its threshold were infinite.
        multiplier[own], target[own] = iterate[own], -iterate[own]
        return multiplier, target

    def _update(
        self, state: State, multiplier: FloatArray, target: FloatArray, change: FloatArray
    ) -> FloatArray:
        """Finish a step in which the target's coordinates `change`. Return the target's move."""
        move = change @ self.U.T
        if self.affine:
            # Centred data is orthogonal to the constant vector, so the sum is mended separately.
            move += (1 - target.sum(axis=1, keepdims=True)) / len(self.X)
        multiplier -= move
        multiplier *= RELAXATION
        state["iterate"] -= multiplier
        return move

    def _coefficients(self, state: State) -> FloatArray:
        """Return the sparse variable, made to meet the constraints exactly."""
        coefficients = state["iterate"] - self._split(state)[0]
        if self.affine:
            sizes = np.abs(coefficients)
            sizes[~sizes.any(axis=1)] = 1
            sizes[_own_entries(state)] = 0
            coefficients += sizes * ((1 - coefficients.sum(axis=1)) / sizes.sum(axis=1))[:, None]
        return coefficients

    def _dual(self, state: State, move: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the linear part of the dual objective, and the factor by which it is infeasible."""
        prices, own = move / state["threshold"], _own_entries(state)
        value = prices[own]
        prices[own] = 1
        return value, np.abs(prices).max(axis=1)


class _NoiseProgram(_Program):
    def retune(self, state: State) -> None:
        self._retune_coefficients(state, K1)

    def advance(self, state: State, n_steps: int) -> tuple[FloatArray, FloatArray]:
        own = self.U[state["rows"]]
        stiffness = self.weight * state["threshold"] * self.singular_values**2
        for _ in range(n_steps):
            multiplier, target = self._split(state)
            missing = (own - target @ self.U) / (1 + stiffness)
            move = self._update(state, multiplier, target, missing * stiffness)
        coefficients, (value, violation) = self._coefficients(state), self._dual(state, move)
        primal = np.abs(coefficients).sum(axis=1) + self._misfit(own - coefficients @ self.U)
        dual = value / violation - self._misfit(missing) / violation**2
        return coefficients, 1 - dual / primal

    def _misfit(self, coordinates: FloatArray) -> FloatArray:
        return self.weight / 2 * np.square(coordinates * self.singular_values).sum(axis=1)


class _OutlierProgram(_Program):
    """The errors x − Xᵀc are a second variable that is soft-thresholded."""

    def start(self, rows: IntArray) -> State:
        state = super().start(rows)
        state["errors"] = np.zeros_like(self.X[rows])
        state["error_threshold"] = state["threshold"] / self.X.shape[1] ** 0.5
        return state

    def retune(self, state: State) -> None:
        self._retune_coefficients(state, K2)
        retune(state["errors"], state["error_threshold"], K3)

    def advance(self, state: State, n_steps: int) -> tuple[FloatArray, FloatArray]:
        own, error_threshold = self.U[state["rows"]], state["error_threshold"]
        gains = self.weight * state["threshold"] / error_threshold * self.singular_values
        for _ in range(n_steps):
            multiplier, target = self._split(state)
            error_multiplier, error_target = split_l1(state["errors"], error_threshold)
            before = own - target @ self.U
            missing = before + gains * (error_target @ self.axes)
            missing /= 1 + gains * self.singular_values
            move = self._update(state, multiplier, target, before - missing)
            error_move = (self.singular_values * missing) @ self.axes.T - error_target
            state["errors"] += RELAXATION * (error_move - error_multiplier)
        coefficients, (value, violation) = self._coefficients(state), self._dual(state, move)
        errors = self.X[state["rows"]] - coefficients @ self.X
        primal = np.abs(coefficients).sum(axis=1) + self.weight * np.abs(errors).sum(axis=1)
        violation = np.maximum(violation, np.abs(error_move / error_threshold).max(axis=1))
        return coefficients, 1 - value / violation / primal


def _own_entries(state: State) -> tuple[IntArray, IntArray]:
    return np.arange(len(state["rows"])), state["rows"]
