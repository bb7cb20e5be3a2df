"""What ``simboot analyze`` is asked: the values typed in options, advice, and its output files."""

import json
import os
import subprocess
import sys
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, words_of

from simboot._commands.analyze._request import Request
from simboot.cli import _parse, main

STAFFING = str(ROOT / "data/examples/staffing.csv")
posix_only = pytest.mark.skipif(os.name == "nt", reason="Windows has no such limit or link")


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def report_of(*words):
    assert main(["analyze", *words, "--json", "report.json"]) == 0
    return json.loads(Path("report.json").read_text("utf-8"))


def request_of(line):
    return Request.from_arguments(_parse(words_of(line)[1:]))


def test_a_request_is_read_back_from_its_own_command():
    plain = request_of("simboot analyze a.csv")
    assert plain == Request([Path("a.csv")], plain.file_options)
    samples = {"statistic": "variance", "method": "bca", "confidence_level": 0.9}
    by_type = {"list": ["-a b", "c"], "Path": Path("a b.csv"), "bool": True, "str": "-a b"}
    by_type |= {"int": 7, "float": -1.5}
    for option in fields(Request)[2:]:
        value = next(value for name, value in by_type.items() if name in str(option.type))
        request = replace(plain, **{option.name: samples.get(option.name, value)})
        assert request_of(request.command()) == request


def test_an_advised_command_keeps_every_option():
    options = "--column wait --seed 7 --confidence-level 0.9 --method t --warmup 5 --sep ,"
    advice = report_of(STAFFING, *options.split())["advice"]
    given = replace(request_of(f"simboot analyze x {options} --json report.json"), files=[])
    advised = replace(request_of(advice), files=[])
    assert advised.run == "run" and advised.seed == 7
    assert replace(advised, run=None, by=None, time=None, paired=False) == given


@pytest.mark.parametrize(
    ("cells", "separator", "condition", "mean"),
    [
        (["1", '"1,000"', '"1,000,000"'], ",", "customers=1,000", 20),
        (["1", '"1,000"', '"1,000,000"'], ",", "customers=1000", 20),
        (["1", '"1,000"', '"1,000,000"'], ",", "customers>=1,000", 25),
        (["1", '"1,000"', '"1,000,000"'], ",", "customers!=1,000", 20),
        (["1", "1,5", "2,25"], ";", "customers=1,5", 20),
        (["1", "1,5", "2,25"], ";", "customers=1.5", 20),
        (["1", "1,5", "2,25"], ";", "customers=1,000", 10),
        (["5%", "10%", "15%"], ",", "customers>10%", 30),
    ],
)
def test_a_typed_value_is_read_as_its_column_was(cells, separator, condition, mean):
    rows = [(cell, 10 * (i + 1) + j) for i, cell in enumerate(cells) for j in (-1, 0, 1)]
    lines = [f"{cell}{separator}{wait}" for cell, wait in [("customers", "wait"), *rows]]
    Path("a.csv").write_text("\n".join(lines))
    assert report_of("a.csv", "--column", "wait", "--where", condition)["estimate"] == mean


def test_equals_and_baseline_are_read_as_their_column_was():
    lines = [f'"{size}",{j}.5' for size in ("1", "1,000") for j in range(3 + len(size))]
    Path("a.csv").write_text("\n".join(["customers,wait", *lines]))
    chance = report_of("a.csv", "--column", "customers", "--equals", "1,000")
    assert chance["estimate"] == pytest.approx(8 / 12)
    compared = report_of("a.csv", "--column", "wait", "--by", "customers", "--baseline", "1,000")
    assert compared["comparison"]["differences"][0]["estimate"] == -2


@posix_only
@pytest.mark.parametrize(
    ("option", "name"), [("--csv", "a.csv"), ("--json", "a.json"), ("--plot", "a.png")]
)
def test_a_write_that_fails_leaves_the_earlier_file_whole(option, name):
    rng = np.random.default_rng(1)
    table = pd.DataFrame({"policy": np.repeat(range(6), 10), "x": rng.normal(size=60)})
    table.to_csv("data.csv", index=False)
    words = ["analyze", "data.csv", "--column", "x", "--by", "policy", option, name]
    assert main(words) == 0
    earlier = Path(name).read_bytes()
    limited = "import resource, sys; resource.setrlimit(resource.RLIMIT_FSIZE, (512, 512))\n"
    limited += "from simboot.cli import main; sys.exit(main())"
    done = subprocess.run(
        [sys.executable, "-B", "-c", limited, *words], capture_output=True, text=True
    )
    assert done.returncode == 2 and f"{name} could not be written" in done.stderr
    assert Path(name).read_bytes() == earlier
    assert sorted(os.listdir()) == sorted(["data.csv", name])


@posix_only
@pytest.mark.parametrize(
    ("option", "name"), [("--csv", "a.csv"), ("--json", "a.json"), ("--plot", "a.png")]
)
def test_a_link_that_loops_is_refused(capsys, option, name):
    Path(name).symlink_to(name)
    assert main(["analyze", STAFFING, "--column", "wait", option, name]) == 2
    assert "leads back to itself" in capsys.readouterr().err


def test_each_row_of_the_csv_has_the_warnings_that_concern_it():
    rng = np.random.default_rng(2)
    table = pd.DataFrame({"policy": ["few"] * 4 + ["many"] * 40, "run": [*range(4), *range(40)]})
    table.assign(x=rng.uniform(size=44)).to_csv("data.csv", index=False)
    report_of("data.csv", "--column", "x", "--run", "run", "--by", "policy", "--csv", "out.csv")
    found = pd.read_csv("out.csv", index_col="policy", keep_default_na=False).warnings
    assert "With only 4 runs" in found["few"] and found["many"] == ""


def test_the_csv_separates_the_warnings_of_one_row():
    table = pd.DataFrame({"run": np.repeat(range(4), 5), "x": [9.0] + [0.0] * 19})
    table.to_csv("data.csv", index=False)
    options = ["--column", "x", "--run", "run", "--threshold", "1", "--csv", "out.csv"]
    report = report_of("data.csv", *options)
    assert len(report["warnings"]) > 1
    assert pd.read_csv("out.csv").warnings[0].split(" | ") == report["warnings"]


def test_a_doubt_about_the_layout_opens_the_report(capsys):
    rng = np.random.default_rng(3)
    runs = {f"Rep{i}": rng.normal([5, 200, 1], 0.1) for i in range(1, 13)}
    pd.DataFrame({"Measure": ["wait", "cost", "load"], **runs}).to_csv("data.csv", index=False)
    report = report_of("data.csv", "--wide")
    assert "use --column-per-run in place of --wide" in report["warnings"][0]
    printed = " ".join(capsys.readouterr().out.split())
    assert printed.startswith("Warning: These columns are taken for scenarios")
    assert printed.count("named like runs") == 1
    assert "Runs in the same row are high and low together" in printed
