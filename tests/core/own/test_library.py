"""Each stand-in against plain Python: the result, its type, and the random numbers that follow."""

import math

import numba
import numpy as np
import pytest
from library_calls import both_ways, check, outcomes
from numba.core.errors import TypingError

from statmech.core.own.compiler.library import FUNCTIONS, frozen

DRAWS = """\
rng.integers(n)
rng.integers(1), rng.integers(-3, n), rng.integers(n, endpoint=True), rng.integers(2, 3, \
endpoint=True)
rng.integers(3_000_000_000), rng.integers(2**32), rng.integers(low=1, high=n, dtype=int)
rng.integers(n, size=2), rng.integers(0, n, (2, 3))
rng.integers(g.shape), rng.integers(w, 9), rng.integers([0, 1], [5, 9], size=(3, 2))
i, j = rng.integers(n, size=2); k, m = rng.integers(g.shape); i, j, k, m
rng.integers(0, 2, size=5, dtype=np.int8)
rng.random(), rng.random(3), rng.random(size=g.shape)
a, b = rng.random(2); d, e = rng.normal(0, 2, size=2); a, b, d, e
rng.uniform(), rng.uniform(x, 2), rng.uniform(-1, 1, 3), rng.uniform(v, 9), rng.uniform(0, (1, 2.5))
rng.normal(), rng.normal(scale=2), rng.standard_normal(), rng.standard_normal((2, 2))
rng.normal(v, p), rng.normal(0, p.reshape(6, 1), r.shape), rng.normal(r, (1, 2, 3))
rng.exponential(), rng.exponential(1 / n), rng.exponential(p), rng.exponential(size=2)
rng.poisson(), rng.poisson(40), rng.poisson(p), rng.poisson(2.5, 3)
rng.binomial(n, 0.3), rng.binomial(0, 0.5), rng.binomial(n, 1), rng.binomial(n, p)
rng.binomial(1000, 0.3), rng.binomial(100, 0.6), rng.binomial(100000, 0.9, 20)
rng.poisson(12.5, 3000), rng.poisson(1e4, 3000), np.random.poisson(10, 3000), rng.poisson(9.9, 99)
rng.binomial(70, 0.5, 5000), np.random.binomial(1000, 0.3, 5000)
rng.choice((-1, 1))
rng.choice(n), rng.choice(v), rng.choice([1.5, x]), rng.choice((0, 0.5)), rng.choice(range(2, 9, 3))
rng.choice(((0, 1), (1, 0), (0, -1))), rng.choice([(0, 1), (n, 0)]), rng.choice(r), \
rng.choice(([0, 1], [1, 0]))
a, b = rng.choice(((0, 1), (1, 0), (0, -1))); i, j = rng.choice(n, 2); a, b, i, j
rng.choice(("left", "right")) == "left"
rng.choice(6, p=p), rng.choice((-1, 1), p=(0.3, 0.7)), rng.choice(v, p=p), rng.choice(2, p=[1, 0])
rng.choice((-1, 1), size=(2, 3)), rng.choice(6, 4, p=p), rng.choice(r, 2)
i, j = rng.choice(n, 2, replace=False); i, j
rng.choice(50, 30, replace=False), rng.choice(20000, 500, replace=False), rng.choice(v, size=6, \
replace=False)
rng.choice(6, 4, replace=False, p=p)
a = [1, 2, 3, 4]; rng.shuffle(a); rng.shuffle(v); rng.shuffle(r); a
rng.permutation(n), rng.permutation(r), rng.permutation([1, 5, 6])
rng.geometric(0.2), rng.geometric(0.7), rng.gamma(2.0), rng.lognormal(), rng.standard_cauchy(), \
rng.pareto(2.0)
np.random.randint(n), np.random.randint(1), np.random.randint(-2, 9, size=3), \
np.random.randint(g.shape)
i, j = np.random.randint(0, n, 2); i, j
np.random.rand(), np.random.rand(2, 2), np.random.randn(), np.random.randn(2), \
np.random.random(size=2)
np.random.uniform(1, -1), np.random.normal(v, 2), np.random.normal(size=3), \
np.random.exponential(scale=2)
np.random.poisson(3), np.random.poisson(50.0), np.random.poisson(p)
np.random.binomial(n, p), np.random.binomial(0, 0.2), np.random.binomial(n, 1), \
np.random.binomial(500, 0.4)
np.random.choice((-1, 1)), np.random.choice(6, p=p), np.random.choice(v, 3), np.random.choice([1,\
 2, 3], 2, False)
np.random.choice(6, 3, replace=False, p=p)
a = [1, 2, 3]; np.random.shuffle(a); np.random.shuffle(r); a, np.random.permutation(n)
random.random(), random.randint(1, n), random.randrange(n), random.randrange(1), \
random.uniform(x, 1)
random.choice((-1, 1)), random.choice([(0, 1), (1, 0)]), random.choice(v), random.choice(range(n))
random.gauss(0, 1), random.gauss(mu=x, sigma=2), random.gauss(), random.expovariate(n)
random.normalvariate(1, 2), random.lognormvariate(0, 1)
random.sample(range(n), 2), random.sample(range(99), 5), random.sample(range(80), k=9), \
random.sample(range(90), 20)
random.sample([1.5, x, 3.0], 2)
random.choices((1, 2, 3)), random.choices(range(6), p, k=3), random.choices(["a", "b"], \
weights=[1, 3])
a = [1, 2, 3, 4]; random.shuffle(a); random.shuffle(v); a
""".splitlines()

CALCULATIONS = """\
np.zeros(3, dtype=int), np.ones((2, 2), dtype=bool), np.empty(0, float), np.zeros(2, np.int8)
np.full(3, 1, dtype=float), np.zeros_like(v, dtype=int), np.arange(3, dtype=float), np.arange(1, n)
v.astype(int), w.astype(bool), w.astype(float), w.astype(np.int8)
np.array([1, 2], dtype=float), np.array((n, x)), np.array(w), np.asarray([1, 2]), np.asarray(w, \
float)
np.array([v, p]), np.array((v, w)), np.array([[1, 2], [3, n]]), np.array(range(n))
np.array([(1, x), (2, x)]), np.array([r[i] for i in range(3)]), np.array(((1, 2), [x, x]))
g[g > 0], c[c > 0], g.T[g.T > 0]
g[g > 0] = 5; g[g < 0] += 2; g.T[g.T == 0] = 9; g
g[g > 0] = np.arange((g > 0).sum()); g
v[[0, 1, -1]], r[[n - 5, 0]]
r[[0, 1]] = r[[1, 0]]; v[[n - 8, 0]] = p[:2]; r
v[1:] = v[:-1]; r[0] = r[1]; r[1] = (1, 2, 3); r
r[0] + (1, 0, 0), [1, 2, 3] * r[1] + r[2], r % (1, 2, 3), w[:2] == (1, 2)
r[0] += (1, 0, 0); r -= [x, 0.0, 1.0]; r
np.roll(v, 1), np.roll(g, -7), np.roll(g, 1, axis=0), np.roll(g, -n, 1), np.roll(c, 2, axis=-2)
np.roll(g, (1, -1), axis=(0, 1)), np.roll(g, 1, (0, 1)), np.roll(g.T, 1, 0), np.roll([1, 2, 3], 1)
c.sum(), np.sum(v), np.sum(g > 0), np.sum([1, n]), np.sum((1, x)), np.sum(x), g[1:, ::2].sum()
c.sum(axis=1), np.sum(r, -1), r.sum(0, keepdims=True), v.sum(axis=0), np.sum([v, p], axis=0)
g.mean(), np.mean(g > 0), np.mean([x, 1.0]), r.mean(axis=0), np.exp(1j * v).mean()
v.std(), np.var(w), np.std(v, ddof=1), r.var(axis=0)
g.max(), np.min(v), r.max(axis=1), np.min(c, 0), np.ptp(w), np.max([1, n])
g.argmax(), np.argmin(w), g.argmax(axis=1), np.argmin(r.T, axis=0)
v[2] = np.nan; v.max(), v.min(), v.argmax()
(g > 0).any(), np.all(g), (g > 0).all(axis=0), np.any(r > 1, axis=1), np.any([False, n > 1])
np.prod(v), g.prod(axis=0), np.count_nonzero(g), np.count_nonzero(g > 0, axis=1)
np.cumsum(p), g.cumsum(), np.cumsum(c, axis=1), np.cumsum([1, n]), g.T.cumsum(0)
np.linalg.norm(v), np.linalg.norm(g), np.linalg.norm(r, axis=1), np.linalg.norm((3, 4))
r / np.linalg.norm(r, axis=-1, keepdims=True)
np.dot(v, w), v @ r, r @ r[0], r.T @ r, g.dot(g.T), np.dot((1, 2), [n, n])
np.outer(v, w), np.subtract.outer(v, p), np.add.outer(w, w)
np.column_stack((v, w)), np.column_stack([v, p]), np.stack([v, p]), np.stack((v, p), axis=-1)
np.vstack((r, r[0])), np.vstack([v, p]), np.hstack((v, 1)), np.tile(w, 2)
np.concatenate(([0], v)), np.concatenate([r, r]), np.concatenate((r, r), axis=1)
np.clip(x, 0, 1), np.clip(v, 0, 1), np.clip(w, None, 1), v.clip(0, None), np.clip(n, 0, 5)
np.round(x), np.round(v), r.round(2), np.round(n), round(x), np.diff(v), np.diff([1, n])
np.add.at(v, w, 1); np.add.at(g, (w % 4, w), w); np.add.at(p, [0, 0], (1.0, x)); v
np.fill_diagonal(r, np.inf); np.unravel_index(n, c.shape), np.array_equal(w[:2], (1, 2))
np.flatnonzero([0, n]), np.bincount([1, 1, n]), np.bincount(w + 3, minlength=9)
np.sort(v), np.argsort(v), np.sort([n, 1]), np.median(g), np.median(v), np.percentile(r, 10)
sorted([x, 1.5, -9.0]), sorted(w), np.unique(g), np.unique(w, return_counts=True)
w.tolist(), r.tolist(), copy.deepcopy(v), copy.copy([n])
site = tuple(rng.integers(g.shape)); g[site] *= -1; g[site], site[0], site[-1], len(site)
other = list(g.shape); other[0] = 1; other[1] = -1; g[tuple(other)]
i, j = tuple(w[:2]); i, j, tuple(w[:2]) == (i, j), tuple(w[:3]) != tuple(w[:2]), \
np.array(tuple(v[:3]))
len(set([tuple(row) for row in g[:, :2]])), tuple(w[:2]) in [(1, 2), (w[0], w[1])]
seen = {(0, 0)}; seen.add(tuple(w[:2])); (w[0], w[1]) in seen, tuple(w[1:3]) in seen, len(seen)
abs(v), abs(x), abs(n), sum(v), sum(r), sum([v, p]), sum(g[0] > 0), sum((1, x)), sum([n], 2)
any(v > 0), all(v > 0), any([n > 9]), all((1, n))
min(v), max(n, 2), min(1, x, 3), max((1.5, n, 9.5)), max([n], default=0), max(w[:0], default=-1)
list(reversed(range(1, n, 2))), list(reversed([1, n])), list(reversed(range(0)))
q = collections.deque(); q.append((1, n)); q.appendleft((2, 3)); q.append((4, 5)); q.popleft(), q
q = collections.deque([1, n]); q.popleft(), len(q)
list(collections.Counter(w.tolist()).values())
list(itertools.combinations(range(4), 2)), list(itertools.product((0, 1), repeat=2))
[a @ b for a, b in itertools.combinations(r, 2)], list(itertools.product(range(2), w))
math.dist(r[0], (1, 2, 3)), math.hypot(1, x, n), math.hypot(1, x), math.log(n, 2), math.log(n)
math.prod(w), math.prod(v), math.factorial(n), math.comb(40, n), math.comb(2, n), math.isqrt(n)
math.isclose(x, -2.5 + 1e-12), math.isclose(x, 0, abs_tol=1)
MIXED[n % 2], len(MIXED), 0.5 in MIXED, sum(MIXED), rng.choice(MIXED), RATES[n % 2][n % 3] * 1.0
MOVES[n % 4], (0, 1) in MOVES, [a - b for a, b in MOVES], random.choice(MOVES), rng.choice(MOVES)
w[:2] + MOVES[n % 4], w[:2] @ TURNS[n % 2], SITES[n], n in SITES, [j for j in LINKS[n]]
n in ODD, 2 in ODD, [k for k in ODD], len(ODD), sum(ODD)
FACTORS[n], FACTORS.get(n + 1, 0.5), 4.0 in FACTORS, sum(FACTORS.values()), list(FACTORS.keys())
BONDS[0, n % 2], BONDS.get((n, n), 0.0), (1, 1) in BONDS, BONDS[tuple(w[:2] * 0 + 1)] * 1.0
STATES["I"], STEPS["up"]
STEPS[random.choice(list(STEPS))], [code for name, code in STATES.items() if name != "I"]
np.where(r > 0, 1 - r, r), np.where(g > 0, 1, -1), np.where(r > 0, x, r[0]), np.where(c > 0, c, 0)
np.where(w > 0), np.where(v.reshape(6, 1) > 0, w, 0.5), np.where(w > 0, True, v > 0)
values = rng.integers(9, size=n + rng.integers(9)); np.median(values), np.quantile(values, \
rng.random())
""".splitlines()

BAD = """\
rng.integers(n, n)
rng.integers(n - 7)
i, j = rng.integers(n, size=3); i
rng.normal(0, x)
rng.normal(v, 1, size=5)
rng.uniform(1, x)
rng.exponential(x)
rng.poisson(x)
rng.binomial(n, x)
rng.choice(v[:0])
rng.choice(6, p=p * 2)
rng.choice(5, p=p)
rng.choice(3, 4, replace=False)
rng.choice(6, 6, replace=False, p=p)
random.choice(range(n, n))
random.sample(range(3), n)
random.choices((1, 2), (0, 0))
g.sum(axis=2)
v[:0].max()
np.array([v, v[:2]])
np.concatenate([r, r[:, :2].copy()])
v @ v[:3]
g[(g > 0)[:2]]
g[g > 0] = v[:2]; g
g[tuple(w[:3])]
g[tuple(w[:2] + 9)]
np.add.at(v, [n], 1)
np.where(v > 0, v[:2], 0)
np.unravel_index(99, g.shape)
math.log(x)
FACTORS[n + 1]
""".splitlines()

UNSURE = ["math.factorial(n * 3)", "c[:] = 99; sum(c.ravel())", "np.argsort(w * 0)", "tuple(w)[0]"]


@pytest.mark.parametrize(
    "lines",
    [
        "i, j = rng.integers(n, size=2); i, j, rng.choice((-1, 1)), np.random.randint(n)",
        "random.choice(MOVES), random.gauss(), FACTORS.get(n, 1.0), g.mean()",
    ],
)
def test_the_commonest_calls_follow_plain_python(lines):
    check(lines)


@pytest.mark.long
@pytest.mark.parametrize("lines", DRAWS + CALCULATIONS)
def test_a_stand_in_follows_plain_python(lines):
    check(lines)


@pytest.mark.long
@pytest.mark.parametrize("lines", BAD)
def test_what_plain_python_refuses_raises_an_error_when_compiled(lines):
    plain, compiled, used = both_ways(lines)
    for function in (plain, compiled):
        with pytest.raises((ValueError, LookupError)):
            outcomes(function, used, 1)


@pytest.mark.long
@pytest.mark.parametrize("lines", UNSURE)
def test_a_stand_in_that_is_unsure_raises_an_error(lines):
    _, compiled, used = both_ways(lines)
    with pytest.raises(ValueError):
        outcomes(compiled, used, 1)


@pytest.mark.parametrize("lines", ["np.random.gamma(2.0)", "random.shuffle(r)", "[n].mean()"])
def test_what_would_differ_does_not_compile(lines):
    _, compiled, used = both_ways(lines)
    with pytest.raises(TypingError):
        outcomes(compiled, used, 1)


@pytest.mark.parametrize("value", [object(), [math], {}, [[0] * size for size in range(99)]])
def test_a_constant_that_cannot_be_frozen_is_refused(value):
    with pytest.raises(TypeError):
        frozen(value)


@pytest.mark.long
def test_code_written_for_numba_still_compiles():
    def flatten_peaks(a):
        a[1:] = a[:-1] + 1
        a[a > 2] = 0
        a += a
        return a

    expected = flatten_peaks(np.arange(5))
    assert numba.njit(flatten_peaks)(np.arange(5)).tolist() == expected.tolist()


@pytest.mark.long
def test_sums_and_lengths_round_as_in_plain_python():
    total, distance, hypot = (FUNCTIONS[each] for each in (np.sum, math.dist, math.hypot))
    compiled = numba.njit(lambda a: (total(a), distance(a[:2], a[2:4]), hypot(a[0], a[1])))
    for size in (*range(4, 700), 20_001):
        a = np.random.default_rng(size).normal(size=size)
        assert compiled(a) == (np.sum(a), math.dist(a[:2], a[2:4]), math.hypot(a[0], a[1]))
