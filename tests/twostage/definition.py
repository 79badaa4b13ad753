"""Small random models, and their optimum straight from (5a), with no solver and no drtsp code.

The recourse has two variables, so its cost is the least over the corners of a polygon. The
supremum is over every binary point and a grid of the continuous ones that zooms in on its best.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np
import pyomo.environ as pyo

import drtsp

DECISIONS = [np.array(x) for x in itertools.product((0.0, 1.0, 2.0), (0.0, 1.0))]


@dataclass
class Case:
    """Minimise c·x + (q + Qξ)·y + ξ·G(1, x) over 0 ≤ y ≤ top and Wy + (Tξ + H)(1, x) ≥ 0."""

    c: np.ndarray
    q: np.ndarray
    Q: np.ndarray
    G: np.ndarray
    W: np.ndarray
    T: np.ndarray
    H: np.ndarray
    top: float
    binary: np.ndarray
    samples: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    scale: np.ndarray

    def model(self):
        m = pyo.ConcreteModel()
        m.x = pyo.Var([0, 1], domain=pyo.Integers, bounds=lambda _, i: (0, 2 - i))
        m.y = pyo.Var([0, 1], bounds=(0, self.top))
        m.xi = pyo.Param(range(len(self.binary)), mutable=True)
        x, y, xi = [1, *m.x.values()], list(m.y.values()), [m.xi[k] for k in m.xi.index_set()]

        def dot(numbers, terms):
            return sum(float(a) * b for a, b in zip(numbers, terms, strict=True))

        m.rows = pyo.ConstraintList()
        for w, t, h in zip(self.W, self.T, self.H, strict=True):
            m.rows.add(dot(w, y) + sum(dot(t[k], x) * p for k, p in enumerate(xi)) + dot(h, x) >= 0)
        priced = sum(p * (dot(self.Q[k], y) + dot(self.G[k], x)) for k, p in enumerate(xi))
        m.cost = pyo.Objective(expr=dot(self.c, x[1:]) + dot(self.q, y) + priced)
        return m

    def uncertain(self, m):
        return [
            drtsp.Binary(m.xi[k], self.samples[:, k])
            if self.binary[k]
            else drtsp.Continuous(
                m.xi[k], self.samples[:, k], (self.lower[k], self.upper[k]), self.scale[k]
            )
            for k in range(len(self.binary))
        ]

    def solve(self, theta, norm, **options):
        m = self.model()
        return drtsp.solve(m, [m.x], self.uncertain(m), theta, norm, **options)

    def costs(self, x, points):
        """c·x + Z(x, ξ) for each row of points."""
        known = np.append(1, x)
        normals = np.vstack([self.W, np.eye(2), -np.eye(2)])
        sides = np.tile([0, 0, -self.top, -self.top], (len(points), 1))
        sides = np.hstack([-points @ (self.T @ known).T - self.H @ known, sides])
        pairs = np.array(list(itertools.combinations(range(len(normals)), 2)))
        pairs = pairs[np.abs(np.linalg.det(normals[pairs])) > 1e-9]
        corners = np.linalg.inv(normals[pairs]) @ sides.T[pairs]
        feasible = (normals @ corners >= sides.T - 1e-9).all(axis=1)
        values = ((self.q + points @ self.Q).T * corners).sum(axis=1)
        least = np.where(feasible, values, np.inf).min(axis=0)
        return self.c @ x + least + points @ self.G @ known

    def worst(self, x, theta, norm):
        return np.mean(
            [supremum(lambda p: self.costs(x, p), self, s, theta, norm) for s in self.samples]
        )

    def optimum(self, theta, norm):
        """A decision that costs more at the samples themselves cannot be better."""
        best = math.inf
        for x in sorted(DECISIONS, key=lambda x: self.costs(x, self.samples).mean()):
            if self.costs(x, self.samples).mean() < best:
                best = min(best, self.worst(x, theta, norm))
        return best


def supremum(function, case, sample, theta, norm):
    sliding, best = np.flatnonzero(~case.binary), -math.inf
    for bits in itertools.product((0, 1), repeat=int(case.binary.sum())):
        point = sample.copy()
        point[case.binary] = bits
        flips = np.abs(point - sample).sum()
        if flips ** (1 / norm) * (flips > 0) > theta + 1e-12:
            continue
        radius = theta if math.isinf(norm) else max(theta**norm - flips, 0) ** (1 / norm)
        low = np.maximum((case.lower - sample) / case.scale, -radius)[sliding]
        high = np.minimum((case.upper - sample) / case.scale, radius)[sliding]
        centre, width = np.zeros(len(sliding)), radius
        unit = np.array(list(itertools.product(np.linspace(-1, 1, 21), repeat=len(sliding))))
        for _ in range(12 if len(sliding) and radius else 1):
            steps = np.clip(centre + width * unit, low, high)
            if len(sliding) and radius:
                lengths = np.linalg.norm(steps, norm, axis=1, keepdims=True)
                steps = steps * radius / np.maximum(lengths, radius)
            points = np.tile(point, (len(steps), 1))
            points[:, sliding] += steps * case.scale[sliding]
            values = function(points)
            best, centre, width = max(best, values.max()), steps[values.argmax()], width / 2.5
    return best


def random_case(seed, kinds, *, signed=True, boxed=False, top=40.0):
    """Each word of `kinds` is a parameter: c or b (continuous, binary), then where it appears.

    T is the constraints, Q the recourse cost and G the objective alone or times x.
    """
    random, kinds = np.random.default_rng(seed), kinds.split()

    def where(letter):
        return np.array([letter in kind for kind in kinds])

    binary, count = where("b"), len(kinds)
    T = random.uniform(0, 1, (3, count, 3)) * (random.random((3, count, 3)) < 0.7) + [0.2, 0, 0]
    T *= random.choice([-1, 1], (1, count, 1) if signed else (3, count, 3))
    samples = np.where(binary, random.integers(0, 2, (2, count)), random.uniform(0, 2, (2, count)))
    margin = random.uniform(0, 0.4, (2, count)) if boxed else np.full((2, count), np.inf)
    return Case(
        c=random.uniform(-0.5, 1, 2),
        q=random.uniform(1, 2, 2),
        Q=random.uniform(-1, 1, (count, 2)) * where("Q")[:, None],
        G=random.uniform(-2, 2, (count, 3)) * where("G")[:, None],
        W=np.array([[1, 1], [1, -0.3], [-0.3, 1]]) * random.uniform(0.5, 1.5, (3, 2)),
        T=T * where("T")[:, None],
        H=random.uniform(-1, 1, (3, 3)) - [[5, 0, 0], [0, 0, 0], [0, 0, 0]],
        top=top,
        binary=binary,
        samples=samples.astype(float),
        lower=samples.min(axis=0) - margin[0],
        upper=samples.max(axis=0) + margin[1],
        scale=random.uniform(0.5, 2, count) if boxed else np.ones(count),
    )
