"""The data files that come with the course."""

from pathlib import Path

import pandas as pd

from .. import _checks
from .._paths import DATA


def real_data(name: str) -> pd.DataFrame:
    """Load one of the course's small real data sets.

    Use it to try a method on data that no model made. ``data/README.md`` gives the credits.

    Parameters
    ----------
    name : str
        A file in ``data/real``, without its ``.csv``.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> real_data("us-cities").shape
    (49, 2)
    """
    name = _checks.choice(name, "name", sorted(path.stem for path in DATA.glob("real/*.csv")))
    return pd.read_csv(DATA / "real" / f"{name}.csv")


def example_file(name: str = "help-desk") -> Path:
    """Return the path of a simulated export.

    Use it to try `read_table` and ``simboot analyze`` on data whose truth is known.

    Parameters
    ----------
    name : {"help-desk", "staffing", "staffing-log", "tills"}
        One long run, saved with a title, semicolons and decimal commas; a row for each customer
        of several runs and scenarios; the number of customers at each event of several runs; or a
        row for each run of three paired scenarios.

    Returns
    -------
    Path

    Examples
    --------
    >>> example_file().name
    'help-desk.csv'
    """
    name = _checks.choice(name, "name", sorted(path.stem for path in DATA.glob("examples/*.csv")))
    return DATA / "examples" / f"{name}.csv"
