"""A hash of a table's contents that does not depend on the file that held it."""

import hashlib

import numpy as np
import pandas as pd

KEPT_BITS = 40
"""Of a number's 53, about 12 digits: spreadsheets alter the 16th digit when they save."""


def _column_bytes(values: pd.Series) -> bytes:
    if values.dtype.kind == "M":
        return values.to_numpy("datetime64[D]").astype("<i8").tobytes()
    if values.dtype.kind in "iuf":
        fraction, exponent = np.frexp(values.to_numpy(float))
        rounded = np.ldexp(np.round(np.ldexp(fraction, KEPT_BITS)), exponent - KEPT_BITS) + 0.0
        return np.where(np.isnan(rounded), np.inf, rounded).astype("<f8").tobytes()
    return "\x1f".join(values.astype("str").fillna("").tolist()).encode()


def fingerprint(frame: pd.DataFrame) -> str:
    """SHA-256 over each column's key and values."""
    digest = hashlib.sha256()
    for key in frame:
        digest.update(f"{key}\x1e".encode() + _column_bytes(frame[key]) + b"\x1e")
    return digest.hexdigest()
