"""ADMM for the sparse direction search, between γ‖z‖₁ and everything else.

With X Xᵀ = U diag(energies) Uᵀ, everything else sees only the coordinates c = Uᵀz. In them each
point's linear system is diagonal plus rank one, so each point can have a step size ρ of its own.
It is stored as the soft threshold γ/ρ. The system's optimality condition is a dual solution, which
bounds the optimum at no cost once it is scaled into the feasible set.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ipursuit.solvers._batches import RELAXATION, State, largest, row_dots
from ipursuit.solvers._proximal import soft_threshold, split_l1
from ipursuit.typing import FloatArray, IntArray

# Above this share of non-zeros, a dense product is the faster one.
_SPARSE_SHARE = 0.15
_THRESHOLD_RATIO = 1.5


@dataclass(frozen=True)
class _DirectionProgram:
    U: FloatArray
    energies: FloatArray
    gamma: float
    constraint_rows: IntArray

    def start(self, rows: IntArray) -> State:
        return {
            "constraint": self.U[self.constraint_rows[rows]] * self.energies,
            "iterate": np.zeros((len(rows), len(self.U)), self.U.dtype),
            "threshold": np.ones((len(rows), 1), self.U.dtype),
        }

    def _gap(
        self, z: FloatArray, fit: FloatArray, price: FloatArray, violation: FloatArray
    ) -> FloatArray:
        objective = fit + self.gamma * np.abs(z).sum(axis=1, keepdims=True)
        return (1 - price / violation / objective)[:, 0]


class L2Program(_DirectionProgram):
    """p = 2. The norm ‖y‖ is the least ‖y‖²/2τ + τ/2, so each step takes τ from the one before."""

    def start(self, rows: IntArray) -> State:
        state = super().start(rows)
        state["fit"] = np.ones_like(state["threshold"])
        state["coordinates"] = np.zeros_like(state["constraint"])
        return state

    def retune(self, state: State) -> None:
        _retune(state["iterate"], state["threshold"])
        state["coordinates"] = state["iterate"] @ self.U

    def advance(self, state: State, n_steps: int) -> tuple[FloatArray, FloatArray]:
        """Track the iterate's coordinates beside it, so that one product in two is sparse."""
        iterate, coordinates, threshold = state["iterate"], state["coordinates"], state["threshold"]
        rho, move = self.gamma / threshold, np.empty_like(iterate)
        for _ in range(n_steps):
            support, values, shrunk = self._sparse_part(iterate, threshold, scratch=move)
            start, previous = 2 * shrunk - coordinates, state["fit"]
            solution, price = _constrained_minimum(
                self.energies**2 / previous + rho, rho * start, state["constraint"]
            )
            state["fit"] = np.linalg.norm(self.energies * solution, axis=1, keepdims=True)
            coordinates += RELAXATION * (solution - shrunk)
            np.matmul(RELAXATION * (solution - start), self.U.T, out=move)
            iterate *= 1 - RELAXATION
            iterate += move
            iterate.ravel()[support] += RELAXATION * values
        move /= RELAXATION
        # Undoing the last update gives the point that met the constraint, without having kept it.
        z = (iterate - move) / (RELAXATION - 1)
        z.ravel()[support] += (RELAXATION - 2) / (RELAXATION - 1) * values
        violation = np.maximum(state["fit"] / previous, largest(move) / threshold)
        return solution, self._gap(z, state["fit"], price, violation)

    def _sparse_part(
        self, iterate: FloatArray, threshold: FloatArray, scratch: FloatArray
    ) -> tuple[IntArray, FloatArray, FloatArray]:
        """Return the flat positions and values that pass the threshold, and their coordinates."""
        support = np.flatnonzero(np.abs(iterate, out=scratch) > threshold)
        rows, columns = np.divmod(support, iterate.shape[1])
        values = soft_threshold(iterate.ravel()[support], threshold[rows, 0])
        starts = np.searchsorted(rows, np.arange(len(iterate) + 1))
        z = sparse.csr_array((values, columns, starts), shape=iterate.shape)
        return (
            support,
            values,
            (z if z.nnz < _SPARSE_SHARE * iterate.size else z.toarray()) @ self.U,
        )


class L1Program(_DirectionProgram):
    """p = 1. The projections X a are a second variable that is soft-thresholded."""

    def start(self, rows: IntArray) -> State:
        state = super().start(rows)
        state["projections"] = np.zeros_like(state["iterate"])
        state["projection_threshold"] = 0.1 * state["threshold"]
        return state

    def retune(self, state: State) -> None:
        _retune(state["iterate"], state["threshold"])
        _retune(state["projections"], state["projection_threshold"])

    def advance(self, state: State, n_steps: int) -> tuple[FloatArray, FloatArray]:
        rho, sigma = self.gamma / state["threshold"], 1 / state["projection_threshold"]
        diagonal = sigma * self.energies**2 + rho
        for _ in range(n_steps):
            multiplier, target = split_l1(state["iterate"], state["threshold"])
            fit_multiplier, fit_target = split_l1(
                state["projections"], state["projection_threshold"]
            )
            start = target @ self.U
            pull = rho * start + sigma * self.energies * (fit_target @ self.U)
            solution, price = _constrained_minimum(diagonal, pull, state["constraint"])
            move = (solution - start) @ self.U.T
            projections = (self.energies * solution) @ self.U.T
            fit_move = projections - fit_target
            state["iterate"] += RELAXATION * (move - multiplier)
            state["projections"] += RELAXATION * (fit_move - fit_multiplier)
        fit = np.abs(projections).sum(axis=1, keepdims=True)
        violation = np.maximum(sigma * largest(fit_move), largest(move) / state["threshold"])
        return solution, self._gap(target + move, fit, price, violation)


def _constrained_minimum(
    diagonal: FloatArray, pull: FloatArray, constraint: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Minimise ½ c·(diagonal ∘ c) − pull·c with constraint·c = 1. Return c and the multiplier."""
    response = constraint / diagonal
    price = (1 - row_dots(response, pull)) / row_dots(response, constraint)
    return pull / diagonal + price * response, price


def _retune(iterate: FloatArray, threshold: FloatArray) -> None:
    """Move each row's threshold, in place, towards the size of its mean non-zero coefficient.

    ADMM is fastest when its variable and its scaled multiplier are of one size, and that size
    differs by orders of magnitude between data sets.
    """
    shrunk = soft_threshold(iterate, threshold)
    multiplier, sizes = iterate - shrunk, np.abs(shrunk)
    count = np.maximum(np.count_nonzero(sizes, axis=1, keepdims=True), 1).astype(sizes.dtype)
    ratio = np.clip(
        _THRESHOLD_RATIO * sizes.sum(axis=1, keepdims=True) / count / threshold, 0.25, 4
    )
    multiplier *= ratio - 1
    iterate += multiplier
    threshold *= ratio
