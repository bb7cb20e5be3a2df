"""``simboot check``: rerun the chapters and gather their scorecards."""

import json
import re
import time
from argparse import Namespace
from pathlib import Path
from typing import Any

import nbformat
from nbclient.exceptions import CellExecutionError, DeadKernelError

from .. import _checks
from .._kernel import describe, kernel
from .._paths import NOTEBOOKS
from ..course._scorecard import VERDICTS
from .junit import check_junit_destination, write_junit
from .output import check_destination, write_json

_GATHER = "import json; print(json.dumps(card._as_dict()))"


def _printed(cell: Any) -> str:
    return "".join(output.get("text", "") for output in cell.outputs)


def run_chapter(path: Path, seed: int | None, *, hasty: bool = False) -> dict[str, Any]:
    """Execute a chapter in memory, and return its scorecard.

    It stops at the first error or, if `hasty`, at the first check that says it has failed.
    """
    notebook, started = nbformat.read(path, 4), time.monotonic()
    cell = next(c for c in notebook.cells if "parameters" in c.metadata.get("tags", []))
    seed = int(re.findall(r"SEED = (\d+)", cell.source)[0]) if seed is None else seed
    cell.source = f"SEED = {seed}"
    notebook.cells.append(gather := nbformat.v4.new_code_cell(_GATHER))
    errors: list[str] = []
    with kernel(notebook, path.parent) as client:
        for index, cell in enumerate(notebook.cells):
            try:
                if not errors or cell is gather:
                    client.execute_cell(cell, index)
                if hasty and not errors and "check" in cell.metadata.get("tags", []):
                    errors += re.findall(r"^✗ (.*)", _printed(cell), re.M)
            except CellExecutionError as error:
                if error.ename != "ScorecardError" and cell is not gather:
                    errors.append(describe(error, index))
            except DeadKernelError:
                errors.append(f"The kernel died in cell {index + 1}; is memory short?")
                break
    printed = _printed(gather)
    empty = {"numbers": [], "claims": [], "theory_checks": 0, "theory": [], "statements": []}
    card = json.loads(printed) if printed else {**empty, "theory_failed": []}
    card["finished"] = bool(printed) and not errors
    card["problems"] = errors or card.get("problems", ["The chapter has no scorecard."])
    return {
        "chapter": path.stem,
        "seed": seed,
        "seconds": round(time.monotonic() - started),
        **card,
    }


def _print(card: dict[str, Any]) -> None:
    print(f"\n{card['chapter']}: seed {card['seed']}, {card['seconds']} s")
    if tables := dict.fromkeys(number["table"] for number in card["numbers"]):
        kinds, width = [*VERDICTS, "unexplained"], max(map(len, tables))
        print(f"  {'':{width}}", *(f"{kind:>12}" for kind in kinds))
        for table in sorted(tables):
            verdicts = [x["verdict"] for x in card["numbers"] if x["table"] == table]
            print(f"  {table:{width}}", *(f"{verdicts.count(kind):12}" for kind in kinds))
    shown = sum(claim["shown"] for claim in card["claims"])
    print(f"  {shown} of {len(card['claims'])} verdicts on conclusions borne out; ", end="")
    print(f"{card['theory_checks']} of our results held against theory")
    true = sum(statement["holds"] for statement in card["statements"])
    print(f"  {true} of {len(card['statements'])} statements of the text hold", flush=True)
    for problem in card["problems"]:
        print(f"  UNEXPLAINED: {problem}", flush=True)


def run(args: Namespace) -> int:
    """Check each chapter, and return 1 if anything is unexplained."""
    check_destination(args.json, (".json",))
    check_junit_destination(args.junit)
    if args.json and args.junit and args.json.resolve() == args.junit.resolve():
        raise ValueError("--json and --junit name the same file; give each its own.")
    seed = None if args.seed is None else _checks.count(args.seed, "--seed", at_least=0)
    print("Each chapter takes about a minute.", flush=True)
    cards = []
    for number in sorted(set(args.chapter or range(1, 6))):
        paths = sorted(NOTEBOOKS.glob(f"0{number}_*.ipynb"), key=lambda path: len(path.name))
        if not paths:
            raise ValueError(f"Chapter {number} is missing from {NOTEBOOKS}; restore it.")
        cards.append(run_chapter(paths[0], seed))  # a reader's copies have longer names
        _print(cards[-1])
    passed = not any(card["problems"] for card in cards)
    if args.json:
        write_json(args.json, "check", {"seed": seed, "passed": passed, "chapters": cards})
    if args.junit:
        write_junit(args.junit, cards)
    print("\nNothing is unexplained." if passed else "\nFAILED: see the lines marked UNEXPLAINED.")
    return 0 if passed else 1
