"""Times lifelines and lifelib for tests/benchmarks/protection.py, where they are installed."""

import importlib
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd


def best_time(work):
    times = []
    for _ in range(2):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def kaplan_meier(file, last_day):
    """One fit for each age, pooling five, by cause and for both. Preparing them is not timed."""
    from lifelines import KaplanMeierFitter

    claims = pd.read_csv(file, parse_dates=["birth_date", "claim_date", "end_date"])
    age = (claims["claim_date"] - claims["birth_date"]).dt.days // 365.25
    claims["days"] = (
        claims["end_date"].fillna(pd.Timestamp(last_day)) - claims["claim_date"]
    ).dt.days + 1
    seen = claims["days"] > claims["deferred_days"]
    samples = [
        claims[seen & age.between(middle - 2, middle + 2) & claims["cause"].isin(causes)]
        for middle in range(18, 66)
        for causes in (["accident"], ["sickness"], ["accident", "sickness"])
    ]
    fits = [(s["days"], s["end_date"].notna(), s["deferred_days"]) for s in samples if len(s) > 100]
    print(best_time(lambda: [KaplanMeierFitter().fit(d, e, entry=late) for d, e, late in fits]))


def income_protection(folder):
    """Compile the model, then time the net cash flows of its own model points."""
    import lifelib

    library = shutil.copytree(
        Path(lifelib.__file__).parent / "libraries/uklib", Path(folder, "uklib")
    )
    product = library / "products/income_protection"
    subprocess.run(
        [sys.executable, library / "build_sec_cy.py", product], check=True, capture_output=True
    )
    sys.path.insert(0, str(product))
    sys.setrecursionlimit(100_000)
    model = importlib.import_module("IP_UK_SEC_nomx_cy").mx_model
    months = [
        model.Projection[point].proj_len() for point in range(len(model.Data.model_point_table()))
    ]

    def project():
        for point, length in enumerate(months):
            del model.Projection[point]
            projection = model.Projection[point]
            sum(map(projection.net_cf, range(length)))

    print(best_time(project), sum(months))


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
