"""Every worksheet function, by name. A new one is declared in a module of this package."""

import pkgutil
from importlib import import_module

from udfs.declaring import Function

FUNCTIONS = {
    declared.name: declared
    for module in pkgutil.iter_modules(__path__)
    for declared in vars(import_module(f"{__name__}.{module.name}")).values()
    if isinstance(declared, Function)
}
