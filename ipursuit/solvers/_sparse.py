"""DSC's sparse direction search, for all points at once."""

from dataclasses import dataclass

import numpy as np

from ipursuit._typing import FloatArray, IntArray
from ipursuit.solvers._sparse_rows import (
    RELAXATION,
    State,
    Stopping,
    row_dots,
    solve_rows,
    split_l1,
    thin_svd,
)


@dataclass(frozen=True)
class SparseDirections:
    """The directions found, and how far the solver converged."""

    directions: FloatArray
    converged: bool
    n_iter: int


class _Program:
    def __init__(self, U: FloatArray, energies: FloatArray, gamma: float) -> None:
        self.U, self.energies, self.gamma = U, energies, gamma
        self.threshold = 0.3 / gamma**0.5

    def start(self, rows: IntArray) -> State:
        return {
            "constraint": self.U[rows] * self.energies,
            "iterate": np.zeros((len(rows), len(self.U)), self.U.dtype),
            "length": np.ones((len(rows), 1), self.U.dtype),
        }

    def advance(self, state: State, n_steps: int) -> tuple[FloatArray, FloatArray]:
        rho, constraint = self.gamma / self.threshold, state["constraint"]
        for _ in range(n_steps):
            multiplier, target = split_l1(state["iterate"], self.threshold)
            start, previous = target @ self.U, state["length"]
            inverse = 1 / (self.energies**2 / previous + rho)
            pull = inverse * constraint
            price = (1 - rho * row_dots(pull, start)) / row_dots(pull, constraint)
            solution = rho * inverse * start + price * pull
            move = (solution - start) @ self.U.T
            state["length"] = np.linalg.norm(self.energies * solution, axis=1, keepdims=True)
            state["iterate"] += RELAXATION * (move - multiplier)
        primal = state["length"][:, 0] + self.gamma * np.abs(target + move).sum(axis=1)
        excess = np.maximum(
            (state["length"] / previous)[:, 0], np.abs(move).max(axis=1) / self.threshold
        )
        return solution, 1 - price[:, 0] / excess / primal


def sparse_directions(
    X: FloatArray, *, gamma: float = 0.05, tol: float = 0.02, max_iter: int = 2000
) -> SparseDirections:
    """For every row i, minimise ‖X a‖₂ + γ‖z‖₁ subject to a = Xᵀz and xᵢ·a = 1."""
    U, singular_values, axes = (part.astype(X.dtype) for part in thin_svd(X))
    stopping, task = Stopping(tol, max_iter), "Direction search"
    program = _Program(U, singular_values**2, gamma)
    blocks, n_iter, gap = solve_rows(
        program, (len(X), len(X)), stopping, task, lambda block: block * singular_values @ axes.T
    )
    return SparseDirections(np.vstack(blocks), stopping.reached(gap, task), n_iter)
