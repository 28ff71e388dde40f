"""Without volatility or interest a put is worth the shortfall; here 10% die in the only year."""

LIVES = (("age", "rate"), (0.0, 0.1))
ONE_YEAR = (None, 1.0, None, None, None, None)
CALLS = {
    "XLM_PUT": ((80.0, 100.0, 5.0, 0.0, 0.0), (0, 0), 20),
    "XLM_GMDB_RESERVE": (
        (40.0, 80.0, 100.0, 0.0, 0.0, 0.0, LIVES, 0.1, "put", None, *ONE_YEAR),
        (0, 0),
        2,
    ),
    "XLM_GMDB_FEE": ((40.0, 200.0, 100.0, 0.0, 0.0, LIVES, 0.1, None, *ONE_YEAR), (0, 0), 0),
}
