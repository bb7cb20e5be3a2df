"""Write the simulated exports in data/examples. Its README describes each."""

import itertools

import numpy as np
import pandas as pd

import simboot as sb
from simboot._paths import DATA


def help_desk() -> str:
    """Return one run of an M/M/1 queue that opens with 150 customers waiting."""
    rng = np.random.default_rng(6)
    gaps, services = rng.exponential(1 / 0.7, 8000), rng.exponential(1, 8000)
    gaps[:150] = 0
    waits = sb.queue_delays(gaps, services)
    rows = [f"{i + 1};{waits[i]:.2f};{services[i]:.2f}".replace(".", ",") for i in range(8000)]
    return "\n".join(["Help desk, run 1 (simulated)", "", "Customer;Wait;Service", *rows, ""])


def staffing() -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the customers of M/M/2 and M/M/3 queues that open with 30 waiting, and M/M/2's log."""
    rng, customers, logs = np.random.default_rng(6), [], []
    for clerks, run in itertools.product((2, 3), range(1, 21)):
        gaps, services = rng.exponential(1 / 0.3, 1000), rng.exponential(5, 1000)
        gaps[:30] = 0
        arrivals, waits = gaps.cumsum(), sb.queue_delays(gaps, services, servers=clerks)
        table = pd.DataFrame({"clerks": clerks, "run": run, "arrival": arrivals, "wait": waits})
        customers.append(table[arrivals < 2000])
        times = np.concatenate([arrivals, arrivals + waits + services])
        order = np.argsort(times, kind="stable")
        present = np.repeat([1, -1], 1000)[order].cumsum()
        log = pd.DataFrame({"run": run, "time": times[order], "present": present})[29:]
        logs += [log[log.time < 2000]] * (clerks == 2)
    return pd.concat(customers), pd.concat(logs)


def tills() -> pd.DataFrame:
    """Return each day's mean wait at three tills, which serve the same 200 customers a day."""
    rng, rows = np.random.default_rng(6), []
    for day in range(1, 101):
        gaps, work = rng.exponential(size=(2, 200))
        for till, minutes in {"A": 0.6, "B": 0.55, "C": 0.5}.items():
            rows.append((till, day, sb.queue_delays(gaps, minutes * work).mean()))
    return pd.DataFrame(rows, columns=["till", "day", "wait"])


if __name__ == "__main__":
    folder = DATA / "examples"
    (folder / "help-desk.csv").write_text(help_desk(), encoding="utf-8", newline="\n")
    tills().to_csv(folder / "tills.csv", index=False, float_format="%.3f", lineterminator="\n")
    for name, table in zip(("staffing", "staffing-log"), staffing(), strict=True):
        table.to_csv(folder / f"{name}.csv", index=False, float_format="%.1f", lineterminator="\n")
