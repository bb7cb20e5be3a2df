"""The signs of runs, scenarios and logs in a table, each just strong enough and just too weak."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from simboot.studies import _structure
from simboot.studies._stacked import Plan

NOISE = np.random.default_rng(0).normal(size=1000)


def one_group(x):
    return np.zeros(len(x), dtype=int)


def shuffled(*counts, labels=(2, 3, 5, 8, 13, 21, 34, 55, 89)):
    return np.random.default_rng(1).permutation(np.repeat(labels[: len(counts)], counts))


@pytest.mark.parametrize(
    ("x", "groups", "expected"),
    [
        (range(6), None, True),  # one order in 720
        (range(5), None, False),
        ([0, 0, 1, 1, 2, 2, 3, 3], [0, 1] * 4, True),  # one in 576
        ([0, 1, 2] * 3, np.repeat(range(3), 3), False),
        ([0, 0.1, 0.2, 0.3, *[0.4] * 7], None, True),
        ([0, 0.1, 0.2, *[0.3] * 8], None, False),
        ([*range(9), 7.9], None, False),
    ],
)
def test_a_clock_rises_as_chance_would_not(x, groups, expected):
    assert (
        _structure._rises(np.array(x), one_group(x) if groups is None else np.array(groups))
        == expected
    )


def test_a_link_is_spearmans_in_standard_errors():
    x, y = NOISE[:18].reshape(2, 9) / 99
    assert _structure._linked(x, y) == pytest.approx(3 * stats.spearmanr(x, y).statistic)
    assert [_structure._linked(*pair) for pair in ((x[1:], y[1:]), (x, 0 * y), (0 * x, y))] == [
        0
    ] * 3


def test_run_numbers_count_up_from_zero_or_one():
    for labels in [2, 0, 1, 1], [1, 2, 3, np.nan]:
        assert _structure._counts_up(pd.Series(labels))
    for labels in [2, 3, 4], [-1, 0, 1], [1, 2], [0, 1, 3], [*"012"]:
        assert not _structure._counts_up(pd.Series(labels))


def is_label(column, x=None, name="c", **others):
    """By default the output is constant, so only the column's own pattern can tell."""
    table = pd.DataFrame({name: [*column], **others})
    codes = {k: table[k].factorize()[0] for k in table}
    x = np.zeros(len(table)) if x is None else np.array(x, dtype=float)
    return _structure._is_label(name, table, codes, x)


@pytest.mark.parametrize(
    ("label", "not_label"),
    [
        ("a" * 6 + "b" * 7, "a" * 6 + "b" * 6),  # in blocks: 2 orders in 1,716, and 2 in 924
        ("aaabbbcccc", "aaabbbccc"),
        ("ab" * 6 + "a", "ab" * 6),  # in turn
        ("abc" * 4, "abc" * 3 + "acb"),
        ("aaaabbbbcccaaabbbccc", "aaaabbbcccaaabbbccc"),  # in blocks again, of four on average
        ("aaaabbbbcccc" * 2, "aaaabbbbccccaaaaccccbbbb"),
        ("aaaabbbb" * 2, "aaaabbbbaaaabbbbb"),  # two labels' blocks must be equal
        ("aaaaaabcccccaaaaaabccccc", "aaaaaabcccccaaaaaacbbbbb"),
        ("aaaabbbb" * 3, "aaaaabbbbaaaabbbb"),
    ],
)
def test_labels_stand_in_blocks_or_come_in_turn(label, not_label):
    assert is_label(label) and not is_label(not_label)


@pytest.mark.parametrize("name", ["Run", "rep_no", "[run number]", "scenario", "Config_ID"])
def test_a_name_is_enough_if_the_labels_repeat(name):
    assert is_label("abba", name=name) and is_label("abbaccc", name=name)
    assert not any(is_label(labels, name=name) for labels in ("aaaa", "abbac", "aaaabc"))


@pytest.mark.parametrize(
    ("k", "m", "n", "expected"),
    [(2, 4, 8, True), (4, 2, 8, True), (2, 4, 7, False), (3, 5, 12, True), (3, 5, 11, False)],
)
def test_labels_fill_four_fifths_of_a_grid(k, m, n, expected):
    own, other = np.divmod(np.random.default_rng(2).permutation(k * m)[:n], m)
    assert is_label(own, other=other) == expected
    assert not is_label([*own, own[0]], other=[*other, other[0]])


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        (shuffled(8, 8), True),  # the most that two groups of 8 can differ: p = 0.0005
        (shuffled(7, 7), False),  # p = 0.0012
        (shuffled(*[3] * 9), True),
        (shuffled(*[3] * 8), False),
        (shuffled(*[2] * 40, labels=range(2, 82, 2)), False),
        (np.repeat([2, 3], 4), True),  # in blocks, p = 0.014 will do
        (np.repeat([2, 3], 3), False),
        (np.array([2, 3, 3, 2, 2, 3, 2, 3]), False),
        (shuffled(3, 6, 6, 6, 6), True),  # unequal groups must be five, and within twofold
        (shuffled(3, 6, 6, 6, 7), False),
        (shuffled(6, 9, 9, 9), False),
        (shuffled(2, 4, 4, 4, 4, 4, 4, 4, 4), False),
        (shuffled(3, 3, 3, 3, 4), False),
        (shuffled(3, 30, 30, labels=[*"abc"]), True),  # unless they are words
    ],
)
def test_labels_make_groups_that_differ(column, expected):
    assert is_label(column, stats.rankdata(column, "ordinal")) == expected
    assert not is_label(column, np.argsort(np.argsort(column, kind="stable")) % 2)


@pytest.mark.parametrize("labels", [["no", "yes"], [0, 1], [2, 3]])
def test_in_numbered_runs_a_verdict_is_an_output_unless_the_numbers_order_it(labels):
    column = shuffled(10, 10, labels=labels)
    x, setting = stats.rankdata(column, "ordinal"), labels == [2, 3]
    assert is_label(column, x) and is_label(column, x, i=range(20)) == setting
    assert is_label(column, x, i=range(5, 25))
    for size in 3, 4:
        column = shuffled(size, size, labels=labels)
        x = stats.rankdata(column, "ordinal")
        for numbers in x, (x - 1) % size * 2 + (x > size):
            assert is_label(column, x, i=numbers) == (size == 4 and not setting)
    words = shuffled(9, 30, labels=[*"ab"])
    assert not is_label(words, stats.rankdata(words, "ordinal"), i=range(39))


def is_state(x, stays=None):
    stays = np.resize([0.3, 0.1, 0.1, 0.3], len(x) - 1) if stays is None else stays
    return _structure._is_state(np.array(x), np.append(5, 5 + np.cumsum(stays)), one_group(x))


def climb(levels, step=1):
    return step * np.array([*range(levels), *range(levels - 2, -1, -1)])


def test_a_state_moves_by_ones_at_uneven_times():
    assert is_state(climb(5)) and is_state(climb(5, 0.25)) and not is_state(climb(5)[1:])
    assert is_state(climb(20, 0.5)) and is_state(climb(21)) and not is_state(climb(21, 0.5))
    assert not is_state([3] * 30)
    assert [is_state(climb(5), [3 - d, 3 + d] * 4) for d in (0.29, 0.31)] == [False, True]
    assert is_state([*climb(6), 2]) and not is_state([*climb(6)[1:], 2])  # over nine jumps in ten
    flips = [0, 1] * 5
    assert is_state([*flips, 0, 0]) and not is_state([*flips, 1])


def test_a_state_that_often_stays_put_must_have_three_levels_and_a_memory():
    def rests(levels, times):
        return np.repeat(range(levels), times)

    assert not is_state(rests(2, 20)) and is_state(rests(3, 5)) and is_state(rests(3, 5) / 4)
    assert not is_state(rests(3, 4)[1:])  # its link is under three standard errors


@pytest.mark.parametrize("sign", [1, -1])
def test_a_state_may_set_how_long_it_lasts(sign):
    def paced(levels, extra=()):
        x = np.array([*np.random.default_rng(3).permutation(levels) ** 2, *extra])
        stays = np.where(np.arange(len(x)) < levels, (1 + x) ** (0.5 * sign) / 99, 0)
        return is_state([*x, x[0]], stays)

    assert [paced(levels) for levels in (12, 13, 60, 61)] == [False, True, True, False]
    assert paced(13, [0, 144] * 9)  # rows at one time say nothing


def test_a_long_table_is_judged_by_fifty_stretches():
    table = pd.DataFrame({"i": range(100_000)})
    assert len(_structure.stretches(table[:19_999])) == 19_999
    assert len(_structure.stretches(table[:20_001])) == 20_000
    rows = _structure.stretches(table).i.to_numpy().reshape(50, 400)
    assert (rows[0, 0], rows[-1, -1]) == (0, 99_999) and (np.diff(rows) == 1).all()


def numbers_rows(x, name="n", groups=(), **others):
    x = np.array(x)
    return _structure._numbers_rows(name, pd.DataFrame({name: x, **others}), x, [*groups])


def test_a_customers_number_is_no_label():
    assert numbers_rows([*range(8)] * 3) and not numbers_rows([*range(7)] * 3)
    assert not any(numbers_rows([*range(8)] * 3, name) for name in ("run", "scenario"))
    assert numbers_rows([*range(9), 8, 8, 9]) and not numbers_rows([*range(9), 8, 8])
    for runs, expected in (8, True), (9, False):  # interleaved, and longer than they are many
        number, run = np.divmod(np.arange(8 * runs), runs)
        assert numbers_rows(number, groups=[run]) == expected
    for levels, first, expected in (31, 1, True), (30, 1, False), (31, 2, False):
        mixed = first + np.random.default_rng(4).permutation(levels)
        assert numbers_rows(mixed, run=1) == expected and not numbers_rows(mixed)


def test_a_step_comes_once_in_each_run():
    def is_step(levels, rows, name="n"):
        run, x = np.divmod(np.arange(rows), levels)
        return _structure._is_step(name, x, run)

    assert is_step(9, 18) and not is_step(8, 16) and is_step(2, 4, "Sim time")
    assert is_step(10, 16) and not is_step(10, 15)
    assert not _structure._is_step("n", np.arange(18) % 9, np.arange(18) // 10)


def test_a_clock_that_restarts():
    def restarts(*parts):
        return _structure._restarts(5 + np.concatenate(parts) / 99)

    ten = np.arange(10)
    assert restarts(ten, ten) and not restarts(ten, ten[:9]) and not restarts(ten, 10 + ten)
    assert restarts(np.arange(17), [3.9, 5, 6]) and not restarts(np.arange(17), [4.1, 5, 6])
    assert restarts(ten, ten, [9]) and not restarts(ten, [0, 0, 0], ten[1:9])


def advice(table, **plan):
    found = _structure.overlooked(pd.DataFrame(table), Plan("x", **plan))
    return found and found.options


def blocks(labels, rows):
    return np.repeat(labels, rows)


WALK = NOISE[:120].reshape(6, 20).cumsum(axis=1).ravel()
CLOCK = np.abs(NOISE[:120]).reshape(6, 20).cumsum(axis=1).ravel()
SIX, STEP = blocks(range(6), 20), np.tile(range(20), 6)
COUNT, PLAIN = np.tile(climb(11)[:20], 6), NOISE[500:620]
AS_LOG = {"time": "c", "time_weighted": True}


@pytest.mark.parametrize(
    ("table", "plan", "expected"),
    [
        ({"a": SIX, "x": PLAIN}, {}, {"by": "a"}),
        ({"a": SIX, "x": PLAIN + 9 * SIX}, {}, {"by": "a"}),
        ({"a": SIX, "x": PLAIN}, {"by": ["a"]}, None),
        ({"a": SIX, "x": PLAIN}, {"run": "a"}, None),
        ({"a": SIX, "x": PLAIN}, {"run": "x"}, None),
        ({"a": SIX, "x": PLAIN}, {"run": "absent"}, None),
        ({"a": SIX, "x": ["text"] * 120}, {}, None),
        ({"run": [1, 1, 2, 2], "x": range(4)}, {}, {"run": "run"}),
        ({"run": [1, 1, 2, 2], "x": [0, 1, 2, np.nan]}, {}, None),
        ({"a": [*SIX[:109], *[np.nan] * 11], "x": PLAIN}, {}, {"by": "a"}),
        ({"a": [*SIX[:108], *[np.nan] * 12], "x": PLAIN}, {}, None),
        ({"time": SIX, "x": PLAIN}, {}, None),
        ({"a": SIX, "x": PLAIN}, {"time": "a"}, None),
        # Groups are runs if their rows follow each other, by their memory or by a clock.
        ({"a": SIX, "x": WALK}, {}, {"run": "a"}),
        ({"a": SIX, "c": CLOCK, "x": PLAIN}, {}, {"run": "a"}),
        ({"a": SIX, "c": pd.to_timedelta(CLOCK, "s"), "x": PLAIN}, {}, {"run": "a"}),
        ({"a": SIX, "step": STEP, "x": PLAIN}, {}, {"run": "a"}),
        ({"a": SIX, "n": STEP, "x": PLAIN}, {}, {"by": "a"}),
        ({"a": SIX / 4, "x": WALK}, {}, {"by": "a"}),
        ({"scenario": SIX, "x": WALK}, {}, {"by": "scenario"}),
        ({"a": blocks([*"pqrst"], 20), "x": WALK[:100]}, {}, {"run": "a"}),
        ({"a": blocks([*"pqrs"], 20), "x": WALK[:80]}, {}, {"by": "a"}),
        ({"a": SIX // 2, "b": SIX, "x": WALK}, {}, {"run": "b", "by": "a"}),
        ({"a": SIX // 3, "seed": SIX, "x": PLAIN}, {}, {"run": "seed", "by": "a"}),
        (
            {"a": SIX, "b": STEP // 10, "run": STEP // 5 % 2, "x": PLAIN},
            {},
            {"run": "run", "by": ["b", "a"]},
        ),
        ({"rep": SIX // 3, "run": SIX, "x": PLAIN}, {}, {"run": "run"}),
        ({"a": SIX // 3, "b": SIX % 3, "x": PLAIN}, {"by": ["a"]}, {"by": ["a", "b"]}),
        ({"a": SIX // 3, "b": SIX % 3, "scenario": SIX, "x": PLAIN}, {}, {"by": "scenario"}),
        ({"a": SIX // 3, "b": SIX % 3, "c": SIX, "x": PLAIN}, {}, {"by": ["a", "b"]}),
        ({"a": SIX, "scenario": SIX, "x": PLAIN}, {"by": ["a"]}, None),
        (
            {"a": SIX // 3, "b": SIX % 3, "c": STEP // 10, "policy": SIX, "x": PLAIN},
            {},
            {"by": ["a", "c", "b"]},
        ),
        # A label may leave two rows in a group, or one if the runs are named.
        (
            {"a": [0, 0, 1, 1] * 6, "scenario": blocks(range(6), 4), "x": PLAIN[:24]},
            {"by": ["a"]},
            {"by": ["a", "scenario"]},
        ),
        ({"a": [0, 1] * 6, "scenario": blocks(range(6), 2), "x": PLAIN[:12]}, {"by": ["a"]}, None),
        (
            {"a": [0, 1] * 6, "scenario": blocks(range(6), 2), "x": PLAIN[:12]},
            {"run": "a"},
            {"run": "a", "by": "scenario"},
        ),
        # Runs that are numbered across the scenarios.
        ({"r": SIX, "a": SIX // 2, "x": PLAIN}, {"run": "r"}, {"run": "r", "by": "a"}),
        ({"r": SIX[:100], "a": SIX[:100] // 2, "x": PLAIN[:100]}, {"run": "r"}, None),
        ({"r": SIX, "seed": SIX // 2, "x": PLAIN}, {"run": "r"}, None),
        ({"r": SIX, "a": SIX // 3, "b": SIX // 3, "x": PLAIN}, {"run": "r", "by": ["a"]}, None),
        # Logs.
        ({"r": SIX, "c": CLOCK, "x": COUNT}, {"run": "r"}, {"run": "r", **AS_LOG}),
        ({"r": SIX, "c": CLOCK, "x": COUNT}, {"run": "r", **AS_LOG}, None),
        ({"r": SIX, "c": CLOCK, "d": CLOCK + 1, "x": COUNT}, {"run": "r"}, None),
        ({"a": SIX / 4, "c": CLOCK, "x": COUNT}, AS_LOG, {"by": "a", **AS_LOG}),
        ({"c": CLOCK[:20], "now": STEP[:20] ** 2, "x": COUNT[:20]}, {}, AS_LOG | {"time": "now"}),
        ({"now": STEP[:20] ** 2, "c": CLOCK[:20], "x": COUNT[:20]}, {"time": "c"}, AS_LOG),
        # A warm-up by count needs the rows in order.
        (
            {"r": SIX, "step": -STEP, "t": -STEP, "x": PLAIN},
            {"run": "r", "warmup": 2},
            {"run": "r", "time": "step"},
        ),
        ({"r": SIX, "t": -STEP, "x": PLAIN}, {"run": "r", "warmup": 2, "time": "t"}, None),
        ({"r": SIX, "t": -STEP, "x": PLAIN}, {"run": "r"}, None),
        ({"c": CLOCK, "x": PLAIN}, {}, {"run": "NEW_COLUMN"}),
    ],
)
def test_the_options_that_are_advised(table, plan, expected):
    assert advice(table, **plan) == expected


@pytest.mark.parametrize("memory", np.linspace(0, 0.6, 9))
def test_a_memory_of_three_standard_errors_makes_groups_runs(memory):
    x = PLAIN + memory * np.roll(PLAIN, 1)
    within = (
        pd.Series(stats.rankdata(x))
        .groupby(SIX)
        .transform(lambda r: r - r.mean())
        .to_numpy()
        .reshape(6, 20)
    )
    z = stats.spearmanr(within[:, 1:].ravel(), within[:, :-1].ravel()).statistic * 114**0.5
    assert advice({"a": SIX, "x": x}) == {"run" if z > 3 else "by": "a"}


@pytest.mark.parametrize(
    ("table", "hinted"),
    [
        ({"a": SIX}, True),
        ({"a": 2 * SIX}, False),
        ({"scenario": SIX}, False),
        ({"b": STEP // 10, "a": SIX}, True),
        ({"a": SIX, "run": STEP // 10}, False),
    ],
)
def test_scenarios_that_count_up_may_be_runs(table, hinted):
    found = _structure.overlooked(pd.DataFrame(table | {"x": PLAIN}), Plan("x"))
    assert ("(If 'a' numbers runs, use run='a'" in found.reason) == ("If" in found.reason) == hinted


def test_the_reason_names_the_columns_that_are_advised():
    table = pd.DataFrame({"rep": SIX // 3, "run": SIX, "now": STEP**2, "c": CLOCK, "x": COUNT})
    reason = _structure.overlooked(table, Plan("x")).reason
    assert "Column 'run' seems to label runs" in reason and "event times in 'now'" in reason
    table = pd.DataFrame({"c": CLOCK, "d": 2 * CLOCK, "x": PLAIN})
    assert "Column 'c' starts afresh" in _structure.overlooked(table, Plan("x")).reason


def test_timestamps_are_a_clock_and_a_table_may_hold_nothing_else():
    moments = pd.Timestamp("2024-01-01") + pd.to_timedelta(CLOCK, "s")
    assert advice({"a": SIX, "c": moments, "x": PLAIN}) == {"run": "a"}
    assert advice({"r": SIX, "x": PLAIN}, run="r") is None
    assert advice({"x": PLAIN}) is None
