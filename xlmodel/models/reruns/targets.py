"""A figure of the summary and the value wanted for it, as in `vif_scr=10%`."""

import math
from dataclasses import dataclass

from xlmodel.basis.search import UnreachableError
from xlmodel.models.model import Model
from xlmodel.tables.columns import Column, by_name
from xlmodel.tables.problems import Place, refusal
from xlmodel.tables.text import parse_number
from xlmodel.tables.words import nearest, say, squeeze


@dataclass(frozen=True)
class Target:
    figure: Column
    value: float

    def __str__(self) -> str:
        return f"{self.figure.key} = {self.figure.unit.show(self.value)}"

    def out_of_reach(self, error: UnreachableError, variable: str, low: float, high: float) -> str:
        bounds = {"variable": variable, "low": f"{low:g}", "high": f"{high:g}", "target": self}
        if math.isnan(error.lowest):
            return say(
                "{target} cannot be reached: it does not exist with {variable} from {low} to "
                "{high}.",
                **bounds,
            )
        return say(
            "{target} cannot be reached. With {variable} from {low} to {high}, it ranges from "
            "{lowest} to {highest}.",
            lowest=self.figure.unit.show(error.lowest),
            highest=self.figure.unit.show(error.highest),
            **bounds,
        )


def read_target(text: str, model: Model, place: Place, decimal_mark: str | None) -> Target:
    name, _, value = text.partition("=")
    try:
        number = parse_number(value, decimal_mark or "point")
    except ValueError:
        raise refusal(
            place, say("Write the target as a name and a value, as in vif_scr=10%.")
        ) from None
    if (figure := by_name(model.figures).get(squeeze(name))) is None:
        guess = nearest(name, (figure.key for figure in model.figures))
        raise refusal(
            place,
            say(
                "'{name}' is not a figure of out_summary. Did you mean {guess}?",
                name=name.strip(),
                guess=guess,
            ),
        )
    return Target(figure, number)
