"""The models, by the name that the `model` setting gives.

Each is a package beside this file that defines `MODEL`. It is imported when it is first used.
"""

import pkgutil
from collections.abc import Iterator, Mapping
from importlib import import_module
from pathlib import Path

from xlmodel.models.model import Model

_NOT_MODELS = ("reruns", "shared")
NAMES = tuple(
    module.name
    for module in pkgutil.iter_modules([str(Path(__file__).parent)])
    if module.ispkg and module.name not in _NOT_MODELS
)


class _Models(Mapping[str, Model]):
    def __getitem__(self, name: str) -> Model:
        if name not in NAMES:
            raise KeyError(name)
        return import_module(f"{__package__}.{name}").MODEL

    def __iter__(self) -> Iterator[str]:
        return iter(NAMES)

    def __len__(self) -> int:
        return len(NAMES)


MODELS = _Models()
