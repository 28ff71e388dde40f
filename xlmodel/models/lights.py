"""A column of traffic lights. Each is written as a word, and coloured on the sheet."""

from xlmodel.tables.columns import TEXT, Column
from xlmodel.tables.words import say

GREEN, AMBER, RED = range(3)
LIGHTS: dict[str, tuple[str, ...]] = dict.fromkeys(("green", "amber", "red"), ())


def light(key: str, french: str, help: str = "") -> Column:
    return Column(key, french, TEXT, help, choices=LIGHTS)


def light_words() -> tuple[str, str, str]:
    return say("green"), say("amber"), say("red")
