"""Rules across settings: pairs that must be in order, and inputs that change nothing."""

from collections.abc import Mapping
from datetime import date

from xlmodel.tables.problems import Findings, Place
from xlmodel.tables.settings import Settings
from xlmodel.tables.words import say


def refuse_disorder(settings: Settings, lower: str, higher: str, findings: Findings) -> None:
    """A blank is in order with anything."""
    low, high = settings[lower], settings[higher]
    if low is None or high is None or low <= high:
        return
    if isinstance(low, date):
        message = say("{first} is after {last}. Mend one of them.", first=lower, last=higher)
    else:
        message = say("{lower} cannot be above {higher}. Swap them.", lower=lower, higher=higher)
    findings.refuse(settings.place(lower if lower in settings.given else higher), message)


def note_idle(name: str, place: Place, findings: Findings) -> None:
    """For a setting, a table or a column."""
    findings.note(place, say("{name} changes nothing with these inputs.", name=name))


def note_idle_settings(
    settings: Settings, matters: Mapping[str, object], findings: Findings
) -> None:
    """Those that do not matter with these inputs, yet were moved from their default."""
    for key, is_used in matters.items():
        if not is_used and settings[key] != settings.declared[key].default:
            note_idle(key, settings.place(key), findings)
