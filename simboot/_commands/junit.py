"""The scorecards as JUnit XML, which CI services show as a list of tests."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree as xml

from .output import check_destination

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def check_junit_destination(path: Path | None) -> None:
    """Refuse to replace any XML but an earlier report."""
    check_destination(path, (".xml",))
    if path and path.exists() and path.stat().st_size and b"<testsuite" not in path.read_bytes():
        raise ValueError(f"{path} exists and is not an earlier report; choose another name.")


def _cases(card: dict[str, Any]) -> Iterator[tuple[str, str, list[str]]]:
    """Yield each case's name, its outcome, and the lines that explain it."""
    for table in sorted({number["table"] for number in card["numbers"]}):
        rows = [row for row in card["numbers"] if row["table"] == table]
        lines = [f"{x['item']} = {x['printed']}: {x['verdict']}. {x['evidence']}" for x in rows]
        odd = [i for i, row in enumerate(rows) if row["verdict"] == "unexplained"]
        if odd and not card["finished"]:  # its checks, or an erratum's evidence, may be to come
            yield table, "skipped", ["The notebook stopped before this table had a verdict."]
        else:
            yield table, "failure" if odd else "passed", [lines[i] for i in odd] or lines
    for claim in card["claims"]:
        text = claim["verdict"] if claim["shown"] else f"This run does not show: {claim['verdict']}"
        yield f"Conclusion: {claim['claim']}", "passed" if claim["shown"] else "failure", [text]
    false = [x["statement"] for x in card["statements"] if not x["holds"]]
    for name, lines in ("Exact theory", card["theory_failed"]), ("Statements of the text", false):
        yield name, "failure" if lines else "passed" if card["finished"] else "skipped", lines


def _suite(card: dict[str, Any]) -> xml.Element:
    cases = list(_cases(card))
    if not card["finished"]:
        cases.append(("The notebook as a whole", "error", card["problems"]))
    elif card["problems"] and all(outcome == "passed" for _, outcome, _ in cases):
        cases.append(("The notebook as a whole", "failure", card["problems"]))
    else:
        cases.append(("The notebook as a whole", "passed", []))
    outcomes = [outcome for _, outcome, _ in cases]
    suite = xml.Element("testsuite", name=card["chapter"], tests=str(len(cases)))
    suite.set("time", str(card["seconds"]))
    for total, outcome in ("failures", "failure"), ("errors", "error"), ("skipped", "skipped"):
        suite.set(total, str(outcomes.count(outcome)))
    properties = xml.SubElement(suite, "properties")
    xml.SubElement(properties, "property", name="seed", value=str(card["seed"]))
    for name, outcome, lines in cases:
        case = xml.SubElement(suite, "testcase", classname=card["chapter"], name=name)
        if outcome != "passed":
            xml.SubElement(case, outcome, message="".join(lines[:1])).text = "\n".join(lines)
        elif lines:
            xml.SubElement(case, "system-out").text = "\n".join(lines)
    return suite


def write_junit(path: Path, cards: list[dict[str, Any]]) -> None:
    """Write a suite for each chapter, with a case for each table and each conclusion."""
    root = xml.Element("testsuites", name="simboot check")
    root.extend([_suite(card) for card in cards])
    xml.indent(root)
    text = _NOT_XML.sub("?", xml.tostring(root, encoding="unicode"))
    path.write_text(f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n', encoding="utf-8")
