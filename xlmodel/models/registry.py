"""The models, by the name that the `model` setting gives."""

from xlmodel.models.loan import LOAN
from xlmodel.models.model import Model

MODELS: dict[str, Model] = {LOAN.name: LOAN}
