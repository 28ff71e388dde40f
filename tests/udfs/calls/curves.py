"""A flat curve at the ultimate rate stays flat under either method."""

FLAT = (((1.0,), (20.0,)), ((0.033,), (0.033,)), 0.033)
CALLS = {
    "XLM_SMITH_WILSON": ((*FLAT, ((5.0,), (60.0,)), None), (1, 0), 0.033),
    "XLM_SMITH_WILSON_ALPHA": (FLAT, (0, 0), 0.05),
    "XLM_EXTRAPOLATE": ((*FLAT, ((5.0,), (60.0,)), None, None, None), (1, 0), 0.033),
}
