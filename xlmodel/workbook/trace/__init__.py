"""One policy in live formulas, beside the engine's values.

A model that can be traced has a package here, under its own name, with a function `pages`.
"""

from importlib import import_module
from importlib.util import find_spec

from xlmodel.models.results import Job
from xlmodel.tables.problems import refusal
from xlmodel.tables.words import say, speaking
from xlmodel.workbook.report.pages import Page
from xlmodel.workbook.report.sheets import Masthead


def refuse_untraceable(job: Job) -> None:
    name = job.inputs.model.name
    if not find_spec(f"{__name__}.{name}"):
        message = say("The {name} model has no policy to trace.", name=name)
        raise refusal(job.inputs.settings.place("model"), message)


def trace_pages(job: Job, policy_id: str, source: str) -> tuple[list[Page], bool]:
    """The pages, and whether their formulas agree with the engine."""
    with speaking(job.language):
        refuse_untraceable(job)
        masthead = Masthead(say("Policy {id} of {source}", id=policy_id, source=source))
        tracer = import_module(f"{__name__}.{job.inputs.model.name}")
        return tracer.pages(job, policy_id, masthead)
