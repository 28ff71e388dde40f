"""Four lives and one death; a straight line is already smooth; like entities share a ratio."""

CALLS = {
    "XLM_KAPLAN_MEIER": (
        (((0.0,),) * 4, ((1.0,), (2.0,), (3.0,), (4.0,)), ((1.0,), (0.0,), (0.0,), (0.0,)), 2.5),
        (0, 0),
        0.75,
    ),
    "XLM_WHITTAKER": (
        (((1.0,), (2.0,), (3.0,), (4.0,)), ((1.0,),) * 4, 10.0, None, 2.0),
        (2, 0),
        3,
    ),
    "XLM_CREDIBILITY": ((((12.0, 8.0, 13.0),) * 3, ((10.0,) * 3,) * 3, None), (0, 1), 1.1),
}
