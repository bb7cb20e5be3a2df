"""A learning system is one class and one entry in `SYSTEMS`, and no other module knows its name."""

import re
import zipfile

import pytest
from classes import Class, rows, without_kernels
from helpers import ROOT

from simboot.classroom.learning_systems import SYSTEMS, Label, LearningSystem
from simboot.classroom.learning_systems._base import read_number


class Campus(LearningSystem):
    """An invented system, whose files have names such as ``[u1#900] mine.ipynb``."""

    name = "Campus"
    roster_headings = ({"campus key", "surname"},)
    id_columns = identity_columns = ("campus key",)
    sender_column = "campus key"
    import_columns = ("Campus Key",)
    where_to_upload_feedback = "on its feedback page"

    def read_label(self, name, known_senders):
        match = re.match(r"\[(\w+)#(\d+)\] ", name)
        return match and (Label(self.name, match[1], match[0], serial=int(match[2])), match.end())

    def feedback_file_name(self, label):
        return f"{label.prefix}feedback.html"


@pytest.fixture
def campus():
    SYSTEMS.insert(0, system := Campus())
    yield
    SYSTEMS.remove(system)


def test_a_new_system_needs_one_class_and_one_entry(tmp_path, monkeypatch, campus):
    without_kernels(monkeypatch)
    c = Class(tmp_path, "Campus", roster="Spring term\nCampus Key,Surname\nu1,One\nu2,Two\n")
    assert "2 student(s) from a Campus roster" in c.said
    c.hand_in({"[u1#901] a.ipynb": c.work("", "7", "14")})
    earlier = c.download({"[u1#900] a.ipynb": c.work("", "7")})
    assert "to Campus, on its feedback page" in c.grade(earlier, "--feedback")
    assert rows(c.folder / "grades-campus.csv") == [
        ["Campus Key", "Ross exercises 1,7,12,14"],
        ["u1", "6.0"],
    ]
    with zipfile.ZipFile(c.folder / "feedback-campus.zip") as archive:
        assert archive.namelist() == ["[u1#901] feedback.html"]


def test_no_other_module_names_a_system():
    names = re.compile("|".join(rf"\b{system.name}\b" for system in SYSTEMS), re.I)
    paths = [*ROOT.glob("simboot/classroom/**/*.py"), *ROOT.glob("simboot/_commands/*.py")]
    naming = {path for path in paths if names.search(path.read_text("utf-8"))}
    outside = {path for path in naming if path.parent.name != "learning_systems"}
    assert outside == {ROOT / "simboot/classroom/__init__.py"}  # which says where the systems are


@pytest.mark.parametrize(
    ("text", "points"),
    [
        *[(text, 84) for text in ("84", "84.00", "84,00", "84,00000")],
        *[(text, 1000) for text in ("1000", "1,000", "1,000.00", "1.000,00", "1000,00")],
        ("0,500", 0.5),
        ("", None),
        ("(read only)", None),
    ],
)
def test_points_are_read_with_either_decimal_mark(text, points):
    assert read_number(text) == points
