"""The second origin has one factor left to run: the first origin's, 170 over 165."""

TRIANGLE = (
    (100.0, 150.0, 165.0, 170.0),
    (200.0, 330.0, 350.0, None),
    (300.0, 440.0, None, None),
    (250.0, None, None, None),
)
CALLS = {"XLM_CHAIN_LADDER": ((TRIANGLE,), (1, 0), 350 * 170 / 165)}
