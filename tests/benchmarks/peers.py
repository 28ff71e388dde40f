"""Monthly flows of 100,000 term policies, and 80,000 loans in full, against other engines."""

import numpy as np

import xlmodel
from tests.benchmarks.heavylight_model import BasicTerm
from tests.benchmarks.loan import loans
from tests.benchmarks.measure import Ratio, in_turns, lifelib_seconds, seconds
from tests.support.lifelib_case import as_loans, basic_term

FLOWS = ["death_premiums", "death_claims", "commissions", "expenses"]


def ratios():
    small = basic_term()
    small.model.rename("Small")
    projection = basic_term(10)
    inputs, heavylight = as_loans(projection), BasicTerm(projection)
    monthly = xlmodel.run(inputs, ["out_monthly"])["out_monthly"]
    # Its memory-optimised mode learns what to forget from a first run, which may be small.
    planned = BasicTerm(small)
    planned.RunModel(len(monthly) - 1)
    vars(planned).update({k: v for k, v in vars(heavylight).items() if k[0].isupper()})
    ours, theirs = in_turns(lambda: xlmodel.run(inputs, ["out_monthly"]), planned.RunOptimized)
    np.testing.assert_allclose(planned.df_agg[FLOWS], monthly[FLOWS], rtol=1e-8)

    yield Ratio("Flows of 100,000 term policies / lifelib", ours, lifelib_seconds(), 1 / 30)
    yield Ratio("Flows of 100,000 term policies / heavylight", ours, theirs, 1 / 3)
    book = loans(80_000)
    full = seconds(lambda: xlmodel.run(book))
    yield Ratio("80,000 loans in full / lifelib on those 100,000", full, lifelib_seconds(), 0.5)
