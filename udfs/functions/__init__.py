"""Every worksheet function, by name. A new one is declared in one of these modules."""

from udfs.declaring import Function
from udfs.functions import loans, models, solvency, tables

FUNCTIONS = {
    declared.name: declared
    for module in (models, loans, tables, solvency)
    for declared in vars(module).values()
    if isinstance(declared, Function)
}
