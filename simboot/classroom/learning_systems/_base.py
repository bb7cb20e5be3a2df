"""The questions that the rest of the package asks of a learning system, with default answers."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

Row = dict[str, str]  # the cells of one line of a roster, by their headings in lower case


@dataclass(frozen=True)
class Label:
    """What a learning system adds to the name of a student's file, in a download.

    The fields are stored in ``attempts/index.json``, so they must keep their names.
    """

    system: str  # the name of the learning system
    sender: str  # the part of the file's name that identifies the student
    prefix: str  # the start of the file's name, which a feedback file must repeat
    full_name: str = ""  # the student's name, if the system gives it
    serial: int | None = None  # the system's number for the file, which rises with each upload
    time: str | None = None  # the time of the upload, on the system's own clock
    late: bool = False  # whether the system calls the upload late


@dataclass(frozen=True)
class WorksheetEntry:
    """What a grading worksheet says about one student.

    A grading worksheet is a roster that is exported from one assignment, and so can give the state
    of each student's submission.
    """

    sender: str  # the same text as `Label.sender`
    time: str | None  # the time of the student's last upload, such as "2026-10-01 09:00:00"
    is_late: bool
    extension: str | None  # when an extension ends, or the system's own words if they are unclear
    is_draft: bool  # the student has uploaded files, but has not submitted them
    max_points: float | None  # what the assignment is out of


def read_number(text: str) -> float | None:
    """Read a number such as 84, 84.00, 84,00, 1,000 or 1.000,00. Return None for any other text."""
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?", text.strip()):  # commas group thousands
        text = text.replace(",", "")
    elif "," in text:  # the comma is the decimal mark, so any points group thousands
        text = text.replace(".", "").replace(",", ".")
    try:
        return float(text)
    except ValueError:
        return None


class LearningSystem:
    """One system's formats for rosters, downloads, import sheets and feedback.

    A subclass sets each attribute that has no default, and overrides `read_label`. It overrides
    anything else only where its system differs from the default. Headings are written in lower
    case, except in `import_columns`.
    """

    # The name is shown in messages, is stored in class folders, and names the import sheet.
    name: str

    # Rosters

    # A table is this system's export if the table has all the headings of any one of these sets.
    roster_headings: tuple[set[str], ...]
    # The first of these columns that is filled for every student gives the ids that students type.
    # The last must be in every export, because its heading is used to find the line of headings.
    id_columns: tuple[str, ...]
    # The columns that show two exports' rows to be the same student, with the most reliable first.
    identity_columns: tuple[str, ...]

    @property
    def identifies_students(self) -> bool:
        """Whether the roster has the system's own keys for students, as a plain roster has not."""
        return bool(self.identity_columns)

    def exports_these_headings(self, headings: set[str]) -> bool:
        """Say whether a table with these headings is this system's export.

        A column "id" that the system does not write shows that the instructor made the table.
        """
        return any(
            required <= headings and ("id" in required or "id" not in headings)
            for required in self.roster_headings
        )

    def is_student(self, row: Row) -> bool:
        """Say whether a row is a student's, and not, for example, a preview account's."""
        return True

    def first_and_last_name(self, row: Row) -> tuple[str, str] | None:
        """Return a student's names, if the system keeps them in a column of its own kind."""
        return None

    def is_worksheet(self, headings: Collection[str]) -> bool:
        """Say whether an export is a grading worksheet, as `WorksheetEntry` describes one."""
        return False

    def worksheet_entry(self, row: Row) -> WorksheetEntry:
        """Read one row of a grading worksheet. Override this together with `is_worksheet`."""
        raise NotImplementedError(f"{self.name} has no grading worksheet.")

    # Columns of scores in the gradebook

    # Splits the heading of a column of scores into the groups "title" and "number". None means that
    # the import sheet cannot name an existing column, so the instructor chooses one on import.
    score_heading: re.Pattern[str] | None = None
    # Whether the system's export puts EX in the cell of a student who is excused.
    exports_excusals = False

    def column_points(self, heading: str, non_student_rows: list[Row]) -> float | None:
        """Return what a column of scores is out of, if the export says."""
        return None

    # Downloads

    # The column of the roster whose value is the `sender` in a downloaded file's label.
    sender_column: str

    def read_label(self, name: str, known_senders: Collection[str]) -> tuple[Label, int] | None:
        """Return the label at the start of a file's or folder's name, and where the label ends.

        Return None if this system did not write the name. `known_senders` holds each student's
        value in `sender_column`.
        """
        return None

    def is_anonymous(self, label: Label) -> bool:
        """Say whether the system has hidden who sent a file."""
        return False

    def students_for_label(
        self, label: Label, senders: Mapping[str, str], full_names: Mapping[str, str]
    ) -> set[str]:
        """Return the ids of the students whom a label can mean. Both mappings are keyed by id."""
        return {student for student, sender in senders.items() if sender == label.sender}

    def words_for_id(self, label: Label) -> str:
        """Return the words from which a sender's id is made, in a class that has no roster."""
        return label.sender

    def students_content(self, own_name: str, content: bytes) -> bytes | None:
        """Return the part of a file that the student sent, or None if the system wrote all of it.

        `own_name` is the file's name without its label.
        """
        return content

    # The import sheet

    # The columns by which the import finds a student, in the system's own order and letter case.
    import_columns: tuple[str, ...]
    import_quotes_every_cell = False
    # Whether an import replaces the points that an existing assignment is out of.
    import_replaces_points = False

    def name_cells(self, first_name: str, last_name: str) -> Row:
        """Return the name as the import needs it, for use if the export lacks those columns."""
        return {"last name": last_name}

    def rows_above_students(self, n_student_columns: int, points: float) -> list[list[str | float]]:
        """Return any rows that the import sheet needs between its headings and its students."""
        return []

    # Feedback

    # Ends the sentence "Give ZIP to SYSTEM, ...". None means that the system takes no feedback zip.
    where_to_upload_feedback: str | None = None

    def feedback_file_name(self, label: Label) -> str | None:
        """Return the name in the feedback zip that delivers a page to a label's sender, if any."""
        return None
