"""Answers to Ross's exercises, right and wrong, for measuring the grader."""

import contextlib
import io
import re
from pathlib import Path

import nbformat
import numpy as np

from simboot import course
from simboot.classroom._personal import draw_numbers

SOLVED = nbformat.read(Path(__file__).parents[1] / "notebooks/assignments/ross_solutions.ipynb", 4)
CELLS = {cell.id: cell.source for cell in SOLVED.cells if cell.cell_type == "code"}
ANSWERS = {name[7:]: code for name, code in CELLS.items() if name.startswith("answer-")}
CHECKS = dict(re.findall(r'my\.grade\("(\w+)", (.*)\)', "\n".join(CELLS.values())))

# Other right ways to write the functions. Each replaces the function of the same name.
ARRAYS = """
def update(j, mean, variance, x):
    squares = variance * (j - 1) + (x - mean) ** 2 * j / (j + 1)
    return [(j * mean + x) / (j + 1), squares / j]

def until_precise(draw, target):
    x = np.empty(0)
    while True:
        x = np.append(x, [draw() for _ in range(500)])
        n = np.arange(1, len(x) + 1)
        s2 = (np.cumsum(x * x) - np.cumsum(x) ** 2 / n) / np.maximum(n - 1, 1)
        if (done := (n >= 100) & (s2 / n < target**2)).any():
            return n[done][0], x[: n[done][0]].mean(), s2[done][0]

def integrate(f, target, rng):
    values = [f(u) for u in rng.uniform(size=100)]
    while np.std(values, ddof=1) / len(values) ** 0.5 >= target:
        values += [f(u) for u in rng.uniform(size=50)]
    return np.mean(values), len(values)

def count_to_pass(draw, total):
    return np.searchsorted(np.cumsum([draw() for _ in range(40)]), total) + 1

def mean_interval(sample, level):
    error = stats.sem(sample)
    return error**2, *stats.t.interval(level, len(sample) - 1, np.mean(sample), error)

def pi_interval(width, level, rng):
    z, n, hits = -stats.norm.ppf((1 - level) / 2), 0, 0
    while True:
        n, hits = n + 100, hits + np.sum(np.hypot(*rng.uniform(-1, 1, (2, 100))) <= 1)
        half = z * 4 * np.sqrt(hits * (n - hits) / n / (n - 1) / n)
        if half < width / 2:
            return np.array([4 * hits / n - half, 4 * hits / n + half, n])

def chance_within(data, a, b, n_resamples, rng):
    error = data[rng.integers(len(data), size=(n_resamples, len(data)))].mean(1) - data.mean()
    return np.mean(error < b) - np.mean(error <= a)

def variance_of_s2(data, n_resamples, rng):
    s2 = np.var(rng.choice(data, (len(data), n_resamples)), axis=0, ddof=1)
    return np.mean((s2 - np.var(data)) ** 2)

def one_day(arrival_rate, service_rate, room, closing_time, rng):
    arrivals = np.sort(rng.uniform(0, closing_time, rng.poisson(arrival_rate * closing_time)))
    leave, total = [0] * room, 0
    for t in arrivals.tolist():
        if leave[-room] <= t:
            leave.append(max(t, leave[-1]) + rng.exponential() / service_rate)
            total += leave[-1] - t
    return len(leave) - room, total

def ratio_mse(counts, totals, n_resamples, rng):
    rows = rng.integers(len(counts), size=(len(counts), n_resamples))
    return np.var(totals[rows].mean(0) / counts[rows].mean(0))
"""
PLAIN = """
import random
import simboot as sb
own = random.Random(int(rng.integers(2**62)))

def mean_and_variance(values):
    running = sb.RunningStats()
    for x in values:
        running.push(x)
    return running.mean, running.variance

def until_precise(draw, target):
    n = total = squares = 0
    while n < 100 or (squares - total**2 / n) / (n - 1) / n >= target**2:
        x = draw()
        n, total, squares = n + 1, total + x, squares + x * x
    return float(n), total / n, (squares - total**2 / n) / (n - 1)

def integrate(f, target, rng):
    print("a student's debugging")
    n, mean, _ = until_precise(lambda: f(1 - own.random()), target)
    return mean, n

def first_fall(draw):
    seen = [draw()]
    while seen == sorted(seen):
        seen.append(draw())
    return len(seen)

def mean_interval(sample, level):
    _, variance = mean_and_variance(sample)
    half = round(stats.norm.isf((1 - level) / 2), 2) * (variance / len(sample)) ** 0.5
    return variance / len(sample), sum(sample) / len(sample) - half, np.mean(sample) + half

def pi_interval(width, level, rng):
    z = stats.norm.ppf(0.5 + level / 2)
    n, mean, variance = until_precise(
        lambda: 4 * (math.hypot(own.random(), own.random()) < 1), width / 2 / z
    )
    return mean - z * (variance / n) ** 0.5, mean + z * (variance / n) ** 0.5, n

def chance_within(data, a, b, n_resamples, rng):
    data, n = list(map(float, data)), len(data)
    errors = (sum(own.choices(data, k=n)) / n - sum(data) / n for _ in range(n_resamples))
    return sum(a < error < b for error in errors) / n_resamples

def variance_of_s2(data, n_resamples, rng):
    def s2(x, axis):
        return x.var(axis, ddof=1)
    return sb.bootstrap(data, s2, n_resamples=n_resamples, rng=rng).standard_error ** 2

def one_day(arrival_rate, service_rate, room, closing_time, rng):
    now = area = present = entered = 0
    while now < closing_time:
        rate = arrival_rate + service_rate * (present > 0)
        step = min(own.expovariate(rate), closing_time - now)
        area += present * step
        now = closing_time if step == closing_time - now else now + step
        if now < closing_time and own.random() >= arrival_rate / rate:
            present -= 1
        elif now < closing_time and present < room:
            present, entered = present + 1, entered + 1
    return entered, area + sum(k * own.expovariate(service_rate) for k in range(1, present + 1))

def ratio_mse(counts, totals, n_resamples, rng):
    def ratio(n, d, axis):
        return d.sum(axis) / n.sum(axis)
    found = sb.bootstrap((counts, totals), ratio, paired=True, n_resamples=n_resamples, rng=rng)
    return found.mean_square_error()
"""
STYLES = {"solved": "", "arrays": ARRAYS, "plain": PLAIN}

# The part that must lose its marks, an edit to the solved code, and words of the expected reason.
MISTAKES = [
    ("3a", "(1 - 1 / j) * variance + (j + 1)", "j / (j + 1) * variance + j", "variance"),
    ("3a", "(x - mean) / (j + 1)", "(x - mean) / j", "mean"),
    ("3b", "    return mean, variance\n", "    return np.mean(values), np.var(values)\n", "n - 1"),
    ("4b", "while n < 100 or", "while n < 5 or", "before 100"),
    ("4b", "math.sqrt(variance / n) >=", "variance / n >=", "first n"),
    ("4b", "math.sqrt(variance / n) >= target", "n < 25_000", "long after"),
    ("4c", "return n, mean, variance", "return 100, 0.0, 1.0", "mean"),
    ("4c", "n < 100 or math.sqrt(variance / n) >= target", "n < 2", "before 100"),
    ("16a", "exponential(1 / service_rate)", "exponential(service_rate)", "service's mean"),
    ("3b", "    return mean, variance\n", "", "returns nothing"),
    ("4d", "return n, mean, variance", "return n, mean, variance * (n - 1) / n", "n - 1"),
    ("5a", "1 / my.target_5**2\n", "1 / my.target_5\n", "root of n"),
    ("5b", "standard_normal, my.target_5", "standard_normal, my.target_4", "own data"),
    ("6", "return mean, n", "return 1.46265, 2251", "estimates are off"),
    ("6", "f(rng.random())", "f(rng.random() ** 0.5)", "off|wrong time"),
    ("7", "np.var(my.pilot_7, ddof=1)", "np.var(my.pilot_7)", "n - 1"),
    ("7", " - len(my.pilot_7)", "", "how many more"),
    ("8a", "    return count\n", "    return count - 1\n", "too few"),
    ("8a", "    return count\n", "    return math.e\n", "Count until"),
    ("8b", "np.var(sample, ddof=1) /", "np.var(sample) /", "n - 1"),
    ("8b", "ddof=1) / len(sample)", "ddof=1)", "one run"),
    ("8b", "ppf((1 + level) / 2) * math", "ppf(level) * math", "one tail"),
    ("9c", "        previous = current\n", "", "count|before"),
    ("9d", "mean_interval(counts_9, my.level)", "(0.000766, 2.66, 2.77)", "variance"),
    ("10", "2 * half < width", "half < width", "half-width"),
    (
        "10",
        "x**2 + y**2 < 1",
        "x + y < 1",
        "^(?!.*(guess|wrong time)).*centre on π",
    ),
    (
        "13b",
        "rng.choice(data, (n_resamples, n))",
        "rng.choice(data, (n, n_resamples)) * n / n_resamples",
        "^(?!.*guess)",
    ),
    ("16a", "start = inside[-1] if inside else now", "start = now", "^(?!.*guess).*too high"),
    ("10", "half = 4 * z", "half = z", "by 4"),
    ("10", "stats.norm.ppf((1 + level) / 2), 0, 0", "1.96, 0, 0", "wrong time"),
    (
        "10",
        "return 4 * share - half, 4 * share + half",
        "return math.pi - half, math.pi + half",
        "vary",
    ),
    ("11", "pi_interval(my.width_11, my.level, rng)", "run_10", "own data"),
    ("12", "/ my.margin_12**2", "/ (my.margin_12 / 2) ** 2", "half-width"),
    ("12", "np.var(my.values_12, ddof=1)", "np.var(my.values_12)", "n - 1"),
    (
        "13b",
        "(n * a < excess) & (excess < n * b)",
        "(n * a <= excess) & (excess <= n * b)",
        "strict",
    ),
    ("13b", "np.mean((n * a < excess) & (excess < n * b))", "0.7615", "resamples|strict"),
    (
        "13b",
        "rng.choice(data, (n_resamples, n))",
        "rng.permutation(data)[None]",
        "replacement|strict",
    ),
    ("14", "np.var(all_four)", "np.var(all_four, ddof=1)", "by 4, not 3"),
    ("15", "resamples.var(axis=1, ddof=1)", "resamples.var(axis=1)", "n - 1"),
    ("15", "s2_of_each.var(ddof=1)", "s2_of_each.std(ddof=1)", "square it"),
    ("16a", "len(inside) < room", "len(inside) <= room", "too many"),
    ("16a", "total += leaves_at - now", "total += start - now", "service"),
    (
        "16a",
        "total += leaves_at - now",
        "total += min(leaves_at, closing_time) - now",
        "total time|service",
    ),
    ("16a", "    return count, total", "    return 27, 15.0", "vary"),
    (
        "16b",
        "np.sum(totals) / np.sum(counts)",
        "np.mean(totals / counts)",
        "mean of the days' ratios",
    ),
    ("16c", "/ counts[rows].sum", "/ counts[rows[::-1]].sum", "together"),
    ("16c", "np.mean((ratios - time_in_shop(counts, totals)) ** 2)", "6e-5", "replacement|gaps"),
]


def work(my, seed, style="solved", edit=("", ""), upto=None):
    """Run a student's notebook as far as one part, and return its variables."""
    names = {}
    exec(CELLS["setup"], names)
    names.update(my=my, rng=np.random.default_rng(seed))
    exec(STYLES[style], names)
    own = set(re.findall(r"^def (\w+)", STYLES[style], re.M))
    order = list(CHECKS)
    with contextlib.redirect_stdout(io.StringIO()):
        for part, code in ANSWERS.items():
            if upto is None or order.index(part) <= order.index(upto):
                code = re.sub(r"^def (\w+)", lambda m: m[0] + "_" * (m[1] in own), code, flags=re.M)
                exec(code.replace(*edit), names)
    return names


def failures(my, names, parts=CHECKS):
    """Return the reason for each part that loses its marks."""
    found = {}
    for part in parts:
        try:
            my.grade(part, *(names[name] for name in CHECKS[part].split(", ")))
        except AssertionError as error:
            found[part] = str(error)
    return found


def student(number):
    """Return a student's data: the book's for every tenth, and their own for the rest."""
    numbers = draw_numbers("measuring", str(number)) if number % 10 else {}
    return course.Exercises(**numbers, grading_seed=1000 + number)
