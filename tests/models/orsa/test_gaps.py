"""Plans that would leave something out without a word."""

import pandas as pd
import pytest

from tests.support.books import frame, problems
from tests.support.orsa import inputs, plain_company, plain_plan, run

LATE_DEATH = pd.concat([plain_plan("unemployment"), plain_plan()[1:]]).assign(company="one")
FALLING = [("FR", "disability", "instalment", 2014 + n, v) for n, v in enumerate((200, 150, 50))]
DOUBTS = {
    "Blanks in quota_share, taken as 0: 1": {"plan": plain_plan(quota_share=[0.5, None, 0])},
    "FR death has no row for 2017": {"plan": LATE_DEATH},
    "no life charge": plain_company() | {"plan": LATE_DEATH},
    "both SLT charges and premium risk": plain_company()
    | {"plan": plain_plan("disability"), "charges": frame("name amount", ("health_income", 1))},
    "Experience gives 0 for instalment": {
        "plan": plain_plan("disability", instalment=None),
        "history": frame("country cover measure year value", *FALLING),
        "estimates": frame("measure method", ("instalment", "quadratic")),
    },
}


@pytest.mark.parametrize("words", DOUBTS)
def test_a_gap_is_noted(words):
    assert any(words in note.message for note in run(**DOUBTS[words]).notes)


def test_a_typed_alert_cannot_outweigh_a_simulated_watch():
    budget = frame("company scenario level probability", ("life", "volume", "alert", 0.9))
    (problem,) = problems(inputs({"simulations": 10}, budget=budget))
    assert "budget!D2" in problem and "Type both" in problem
