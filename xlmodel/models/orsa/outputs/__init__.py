"""The ORSA's results. Each module declares some tables, and works out their rows."""

from xlmodel.models.orsa.outputs import accounts, board, budget, capital, chances, limits

OUTPUTS = (
    *board.OUTPUTS,
    *accounts.OUTPUTS,
    *limits.OUTPUTS,
    *chances.OUTPUTS,
    *budget.OUTPUTS,
    *capital.OUTPUTS,
    accounts.PLAN_AS_USED,
)
SUMMARY_CHARTS = (*accounts.ACCOUNT.charts, *board.STRESS.charts)
