"""The balances that one closing hands to the next, written as a row and read back."""

from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from typing import Any

from xlmodel.frameworks.ifrs17.rolling import Balances
from xlmodel.frameworks.ifrs17.valuation import Cash, Fulfilment, Measure, Options, Outlook
from xlmodel.models.ifrs17.cells import filled_cells, refuse_unknown
from xlmodel.models.ifrs17.declared.columns import CARRIED
from xlmodel.models.ifrs17.sources import Group, gap_message
from xlmodel.models.ifrs17.timeline import LISTS, Timeline
from xlmodel.tables.columns import EUR
from xlmodel.tables.problems import Findings
from xlmodel.tables.words import say

ROUNDING = 0.5
"""A typed balance may be rounded to the euro."""
_AMOUNTS = [column.key for column in CARRIED if column.unit is EUR]
_MARGINS = ("csm", "loss_component", "deferred_acquisition", "recovery_share")
_NEXT_CASH = [f"next_{line.name}" for line in fields(Cash)]
_LEFT_A_YEAR_ON = ("next_lrc_bel", "next_outgo", "next_latest_lic", "next_prior_lic")
_STORED = [
    *("bel", "ra", "lic_bel", "lic_ra"),
    *(column.key for column in CARRIED if column.key.startswith(("locked_l", "locked_o", "next_"))),
]
"""With these, a row can stand without the cash flows of its closing."""


def _curve_control(timeline: Timeline, group: Group, closing: int) -> float:
    return float(timeline.curves.discount(group.locked_in, closing)[12:612:12].sum())


def _amounts(balances: Balances, options: Options) -> dict[str, float]:
    measure, current = balances.measure, balances.measure.current
    return {
        "bel": current.bel,
        "ra": current.ra,
        "liability": balances.liability,
        "cumulative_oci": balances.curve_effect if options.oci_option else 0.0,
        "lic_bel": current.lic_bel,
        "lic_ra": current.lic_ra,
        **{key: getattr(balances, key) for key in _MARGINS},
        **{f"locked_{key}": value for key, value in vars(measure.locked).items()},
        "locked_outgo": measure.outgo,
        **{f"next_{k}": v for k, v in (vars(measure.expected) | vars(measure.outlook)).items()},
    }


def closing_row(
    timeline: Timeline, group: Group, balances: Balances, options: Options
) -> dict[str, Any]:
    amounts = _amounts(balances, options)
    return {
        "group": group.name,
        "year": timeline.last,
        "calendar_year": timeline.date(timeline.last).year,
        **{key: getattr(group, key) for key in ("portfolio", "cohort", "locked_in")},
        "reinsures": group.reinsures or "",
        **amounts,
        "curve_control": _curve_control(timeline, group, timeline.last),
        "control_total": sum(amounts[key] for key in _AMOUNTS),
    }


def _measure(cells: Mapping[str, Any]) -> Measure:
    def part(kind: Any, prefix: str) -> Any:
        return kind(*(cells[prefix + each.name] for each in fields(kind)))

    claims = cells["lic_bel"], cells["lic_ra"]
    current = Fulfilment(cells["bel"] - claims[0], cells["ra"] - claims[1], *claims)
    parts = part(Fulfilment, "locked_"), part(Cash, "next_"), part(Outlook, "next_")
    return Measure(current, *parts, outgo=cells["locked_outgo"])


class Opening:
    def __init__(self, timeline: Timeline, options: Options, findings: Findings) -> None:
        self.timeline, self.options, self.findings = timeline, options, findings
        self.table, self.closing = timeline.tables["opening"], timeline.opening or 0
        self.rows = {name: row for row, name in enumerate(self.table["group"])}
        self.cells = {name: filled_cells(self.table, row) for name, row in self.rows.items()}
        self.groups = {name: self._group(name, cells) for name, cells in self.cells.items()}
        issued = [name for name, group in self.groups.items() if not group.held]
        refuse_unknown(self.table, "reinsures", issued, findings)
        for name in self.rows:
            self._check_alone(name)

    def _group(self, name: str, cells: Mapping[str, Any]) -> Group:
        return Group(
            name,
            cells.get("portfolio", name),
            int(cells.get("cohort", 0)),
            int(cells.get("locked_in", 0)),
            self.table.place(self.rows[name], "group"),
            cells.get("reinsures"),
        )

    def _refuse(self, name: str, key: str, message: str) -> None:
        self.findings.refuse(self.table.place(self.rows[name], key), message)

    def _check_alone(self, name: str) -> None:
        cells, group = self.cells[name], self.groups[name]
        year = self.timeline.date(self.closing).year
        lists = set(LISTS) & set(self.timeline.tables)
        if lists and cells.get("calendar_year", year) != year:
            message = say(
                "With this valuation date, closing {closing} falls in {year}. Mend the "
                "valuation date, or the closings.",
                closing=self.closing,
                year=year,
            )
            self._refuse(name, "calendar_year", message)
        if group.locked_in in self.timeline.curves.given and "curve_control" in cells:
            control = _curve_control(self.timeline, group, self.closing)
            if abs(cells["curve_control"] - control) > 1e-9 * control:
                message = say(
                    "The curve of closing {closing} is not the one that this group locked in. "
                    "Restore it.",
                    closing=group.locked_in,
                )
                self._refuse(name, "curve_control", message)
        csm, loss = cells.get("csm", 0), cells.get("loss_component", 0)
        if not group.held and (min(csm, loss) < 0 or min(csm, loss) > 0):
            message = say(
                "A group has a CSM or a loss component, and neither is negative. Mend them."
            )
            self._refuse(name, "csm", message)

    def check_goes_on(self, present: Mapping[int, set[str]], listed: set[str]) -> None:
        """`present` has the groups with cash flows at each closing, and `listed` the portfolios
        whose contracts the next one lists.
        """
        now, following = present[self.closing], present.get(self.closing + 1, set())
        for name, group in self.groups.items():
            if name in now:
                continue
            if any(key not in self.cells[name] for key in _STORED):
                message = say(
                    "There is a gap in the closings: closing {closing} has no cash flows for "
                    "{name}. Add them, or take the opening from its results.",
                    closing=self.closing,
                    name=name,
                )
                self._refuse(name, "group", message)
            elif self._has(name, _LEFT_A_YEAR_ON) and not (
                name in following or group.portfolio in listed
            ):
                gap = min(self.closing + 1, self.timeline.last)
                self._refuse(name, "group", gap_message(name, gap))
        for name in sorted(now - set(self.groups)):
            self._refuse_missing(name)

    def _has(self, name: str, keys: Iterable[str]) -> bool:
        return any(self.cells[name].get(key) for key in keys)

    @property
    def expecting_cash(self) -> set[str]:
        return {name for name in self.groups if self._has(name, _NEXT_CASH)}

    def balances(self, name: str, measure: Measure | None) -> Balances:
        """The margins given, on a measure worked out again or else on the one stored."""
        cells = self.cells[name]
        if "csm" not in cells and "loss_component" not in cells:
            self._refuse(name, "csm", say("Give the opening CSM, or the loss component."))
        margins = {key: cells.get(key, 0.0) for key in _MARGINS}
        if measure is None:
            measure = _measure(cells)
            self._check_stored(name, measure)
        return replace(Balances(measure), **margins)

    def _check_stored(self, name: str, measure: Measure) -> None:
        cash, outlook, locked = measure.expected, measure.outlook, measure.locked
        lrc = locked.lrc_bel + outlook.lrc_interest + cash.net + cash.prior_claims
        self._compare(name, "next_lrc_bel", lrc - outlook.latest_lic)
        self._compare(
            name, "next_prior_lic", locked.lic_bel + outlook.lic_interest - cash.prior_claims
        )

    def _compare(self, name: str, key: str, found: float) -> bool:
        """Whether the amount is refused."""
        given = self.cells[name].get(key, found)
        if differs := abs(given - found) > ROUNDING + 1e-9 * abs(found):
            message = say(
                "This does not match closing {closing}, which gives {found}. Restore the opening, "
                "or the inputs and options of that closing.",
                closing=self.closing,
                found=f"{found:.2f}",
            )
            self._refuse(name, key, message)
        return differs

    def verify(self, balances: Mapping[str, Balances]) -> None:
        """Refuse, for each group, the first amount that differs from that closing's own."""
        for name in self.rows:
            found = _amounts(balances.get(name, Balances()), self.options)
            found["control_total"] = sum(found[key] for key in _AMOUNTS)
            for key in (*_AMOUNTS, "control_total"):
                if self._compare(name, key, found[key]):
                    break
        for name, each in balances.items():
            if name not in self.rows and not each.is_over:
                self._refuse_missing(name)

    def _refuse_missing(self, name: str) -> None:
        message = say(
            "The opening has no row for {name}, which closing {closing} holds. Add it.",
            name=name,
            closing=self.closing,
        )
        self.findings.refuse(self.table.header_place("group"), message)
