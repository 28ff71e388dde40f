"""The engine's version, and the newest workbook format that it reads."""

VERSION = "0.2.0"
FORMAT = 1
