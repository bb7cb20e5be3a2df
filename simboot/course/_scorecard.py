"""A verdict on every number that a source prints. docs/reproduction.md explains the rules."""

import html
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from IPython.display import display
from numpy.typing import ArrayLike

from .. import _checks
from ._published import Printed, read_errata, read_tables

_Key: TypeAlias = tuple[str, str]
VERDICTS = ["exact", "consistent", "erratum", "unverifiable"]

Z_ALARM = 4.5  # one sound check in 147,000 fails, so 300 in a chapter spend its 0.2% allowance
Z_SUSPECT, TAIL_SUSPECT = 2.576, 0.005  # a listed erratum must be at least this far out
FEWEST_RERUNS = 1000


class ScorecardError(AssertionError):
    """A scorecard holds something that is not explained."""


@dataclass(frozen=True)
class _Check:
    about: tuple[_Key, ...]  # the printed numbers involved; none for a check of our own results
    kind: str
    failed: bool
    suspect: bool
    evidence: str


class Scorecard:
    """Collects a chapter's checks, and refuses to pass while anything is unexplained.

    Use one per source. Repeating a check replaces it, so a notebook cell can be rerun. When
    `holds`, `theory` or `claim` fails, it says so and the notebook runs on; `report` raises.

    Parameters
    ----------
    source : str
        The prefix of the source's tables in ``data/published``, and its name in ``errata.csv``.

    Examples
    --------
    >>> card = Scorecard("example")
    >>> card.exact(card.printed("Page 1", "pi", "3.142"), np.pi)
    >>> card.exact(card.printed("Page 1", "e", "2.719"), np.e)
    >>> card.problems()
    ['Page 1, e: printed 2.719, computed 2.7182818']
    """

    def __init__(self, source: str) -> None:
        self._tables, self._errata = read_tables(source), read_errata(source)
        cells = [x for table in self._tables.values() for x in table.to_numpy().flat]
        self._numbers: dict[_Key, Printed] = {(x.table, x.item): x for x in cells if x is not None}
        self._checks: dict[Any, _Check] = {}
        self._claims: dict[str, str] = {}

    def table(self, name: str) -> pd.DataFrame:
        """Return one of the source's tables, such as "Table 3", as `Printed` numbers."""
        if name not in self._tables:
            raise ValueError(f"name must be one of {list(self._tables)}; got {name!r}.")
        return self._tables[name].copy()

    def printed(self, table: str, item: str, text: str) -> Printed:
        """Enter a number from the source's running text. It then needs a verdict."""
        self._numbers[table, item] = Printed(table, item, text)
        return self._numbers[table, item]

    def _add(
        self, name: str, about: Sequence[Printed], kind: str, failed: bool, suspect: bool, why: str
    ) -> None:
        keys = tuple((x.table, x.item) for x in about)
        self._checks[name, keys] = _Check(keys, kind, bool(failed), bool(suspect or failed), why)
        if failed and not about:
            print(f"✗ {why}.")

    def exact(self, printed: Printed, ours: float) -> None:
        """Check that a deterministic number equals ours to its printed digits."""
        gap = abs(printed - _checks.number(ours, "ours"))
        failed = gap > printed.rounding + 1e-12 * abs(printed)
        self._add(
            "exact", [printed], "exact", failed, False, f"printed {printed}, computed {ours:.8g}"
        )

    def near(self, printed: Printed, expected: float, standard_error: float) -> None:
        """Check a number whose difference from `expected` is normal with this standard error."""
        gap = max(0.0, abs(printed - _checks.number(expected, "expected")) - printed.rounding)
        z = gap / _checks.positive(standard_error, "standard_error")
        why = f"printed {printed}, {z:.1f} standard errors from {expected:.7g}"
        self._add("near", [printed], "consistent", z > Z_ALARM, z > Z_SUSPECT, why)

    def plausible(
        self,
        printed: Printed | Sequence[Printed],
        reruns: ArrayLike,
        *,
        statistic: Callable[..., Any] | None = None,
        precision: float = 1e-9,
    ) -> float:
        """Check that a printed number lies within the range of 1,000 or more reruns.

        To check several numbers against each other, give a column of `reruns` for each, and a
        `statistic` that takes one argument for each. `precision` is the relative accuracy of
        the source's own arithmetic. Returns the share of reruns that lie as far out as the
        printed value, on its side.
        """
        numbers = [printed] if isinstance(printed, Printed) else list(printed)
        reduce = statistic or (lambda x: x)
        columns = np.asarray(reruns, dtype=float).reshape(-1, len(numbers)).T
        ours = _checks.sample(reduce(*columns), "reruns", at_least=FEWEST_RERUNS)
        ends = [(x - x.rounding, x + x.rounding) for x in numbers]
        values = [float(reduce(*corner)) for corner in itertools.product(*ends)]
        slack = precision * abs(values[0])
        count = int(min(np.sum(ours <= max(values) + slack), np.sum(ours >= min(values) - slack)))
        what = reduce.__name__.replace("_", " ") if statistic else "value"
        low, high = np.quantile(ours, [0.005, 0.995])
        usual = (
            f"always {low:.4g}"
            if np.isclose(low, high, 1e-6, 0)
            else f"99% in {low:.4g} to {high:.4g}"
        )
        why = f"{what} {reduce(*numbers):.4g}; {count} of {len(ours):,} reruns as far out ({usual})"
        self._add(what, numbers, "consistent", count == 0, count <= TAIL_SUSPECT * len(ours), why)
        return count / len(ours)

    def unverifiable(self, printed: Printed, missing: str) -> None:
        """Record that a number cannot be checked, and what is `missing` from the source."""
        self._add("unverifiable", [printed], "unverifiable", False, False, missing)

    def theory(self, label: str, ours: float, expected: float, standard_error: float) -> None:
        """Check one of our own simulated results against a value known to be true."""
        gap = abs(_checks.number(ours, "ours") - _checks.number(expected, "expected"))
        if standard_error == 0:  # a changed model may have no spread, and the lesson must go on
            self._add(label, [], "theory", True, False, f"{label}: our values do not vary")
            return
        z = gap / _checks.positive(standard_error, "standard_error")
        why = f"{label}: we get {ours:.7g}, {z:.1f} standard errors from {expected:.7g}"
        if z > Z_ALARM:
            why += ", which is too far to be chance"
        self._add(label, [], "theory", z > Z_ALARM, False, why)

    def holds(self, statement: str, condition: ArrayLike, *more: ArrayLike) -> None:
        """Check a statement of the text, which needs every condition to be true.

        Use it in place of ``assert``, so that a reader who experiments is told which statement
        no longer holds, and can carry on.

        Parameters
        ----------
        statement : str
            A sentence, without its full stop.
        condition, *more : bool or array_like of bool
            What this run must show.

        Examples
        --------
        >>> card = Scorecard("example")
        >>> card.holds("Most of the values are positive", np.median([1, -2, -3]) > 0)
        ✗ This no longer holds: Most of the values are positive.
        """
        conditions = [np.asarray(x) for x in (condition, *more)]
        if any(x.dtype != bool or x.size == 0 for x in conditions):
            raise TypeError("Each condition must be True or False, or a list or array of them.")
        failed = not all(x.all() for x in conditions)
        self._add(statement, [], "statement", failed, False, f"This no longer holds: {statement}")

    def claim(self, claim: str, verdict: str, *, shown: bool) -> None:
        """Record our `verdict` on a conclusion. `shown` says whether this run bears it out."""
        self._claims[claim] = verdict
        self._add(
            claim, [], "claim", not shown, False, f"{claim}: this run does not show '{verdict}'"
        )

    def _about(self, key: _Key) -> list[_Check]:
        return [check for check in self._checks.values() if key in check.about]

    def verdicts(self) -> pd.DataFrame:
        """Return a row for each printed number, with its verdict and the evidence."""
        rows = []
        for key, number in self._numbers.items():
            checks = self._about(key)
            if key in self._errata:
                checks = [check for check in checks if check.suspect]
                verdict = "erratum" if checks else "unexplained"
            else:  # a joint check that an erratum explains says nothing about its other numbers
                checks = [c for c in checks if not (c.failed and self._errata.keys() & c.about)]
                kinds = [kind for kind in VERDICTS if any(c.kind == kind for c in checks)]
                verdict = kinds[0] if kinds and not any(c.failed for c in checks) else "unexplained"
            rows.append((*key, number.text, verdict, "; ".join(c.evidence for c in checks)))
        return pd.DataFrame(rows, columns=["table", "item", "printed", "verdict", "evidence"])

    def problems(self) -> list[str]:
        """List everything that is unexplained."""
        found = [c.evidence for c in self._checks.values() if c.failed and not c.about]
        for table, item, _, verdict, evidence in self.verdicts().to_numpy():
            if verdict == "unexplained":
                lack = (
                    "its erratum has no evidence" if (table, item) in self._errata else "unchecked"
                )
                found.append(f"{table}, {item}: {evidence or lack}")
        strays = [key for key in self._errata if key not in self._numbers]
        return found + [f"{t}, {item}: listed as an erratum, but not printed" for t, item in strays]

    def _statements(self) -> list[dict[str, Any]]:
        return [
            {"statement": name, "holds": not check.failed}
            for (name, _), check in self._checks.items()
            if check.kind == "statement"
        ]

    def _as_dict(self) -> dict[str, Any]:
        """Return what ``simboot check`` reports."""
        claims = [
            {"claim": claim, "verdict": verdict, "shown": not self._checks[claim, ()].failed}
            for claim, verdict in self._claims.items()
        ]
        theory = [check for check in self._checks.values() if check.kind == "theory"]
        return {
            "numbers": self.verdicts().to_dict("records"),
            "claims": claims,
            "theory_checks": len(theory),
            "theory": [check.evidence for check in theory],
            "theory_failed": [check.evidence for check in theory if check.failed],
            "statements": self._statements(),
            "problems": self.problems(),
        }

    def report(self) -> None:
        """Show the verdicts, then raise `ScorecardError` if anything is unexplained."""
        verdicts = self.verdicts()
        if len(verdicts):
            counts = pd.crosstab(verdicts["table"], verdicts["verdict"], margins=True)
            kinds = [*VERDICTS, *({"unexplained"} & set(counts)), "All"]
            display(
                counts.reindex(columns=kinds, fill_value=0).rename_axis(index=None, columns=None)
            )
        rows = verdicts.to_numpy()
        sections = {
            "Errata in our copy": [
                (f"{table}, {item} = {text}.", f"{self._errata[table, item]} Evidence: {why}.")
                for table, item, text, verdict, why in rows
                if verdict == "erratum"
            ],
            "Unverifiable": [
                (f"{table}, {item} = {text}.", why)
                for table, item, text, verdict, why in rows
                if verdict == "unverifiable"
            ],
            "Conclusions": [
                (f"{claim}:", f"{verdict}.") for claim, verdict in self._claims.items()
            ],
        }
        for title, items in sections.items():
            if items:
                lines = [f"<li><b>{html.escape(a)}</b> {html.escape(b)}</li>" for a, b in items]
                page = "\n".join([f"<p><b>{title}</b></p><ul>", *lines, "</ul>"])
                text = "\n".join([title, *(f"- {a} {b}" for a, b in items)])
                display({"text/html": page, "text/plain": text}, raw=True)
        if problems := self.problems():
            raise ScorecardError("Unexplained:\n- " + "\n- ".join(problems))
        if statements := self._statements():
            print(f"{len(statements)} statements of the text hold.")
        n = sum(check.kind == "theory" for check in self._checks.values())
        print(f"{n} of our own results agree with theory. " * bool(n) + "Nothing is unexplained.")
