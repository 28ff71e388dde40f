"""Names matched loosely, and messages in the user's language."""

import difflib
import re
import tomllib
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, lru_cache
from pathlib import Path

_language: ContextVar[str] = ContextVar("language", default="en")


def fold(text: str) -> str:
    """Without case, accents or repeated spaces."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join(
        "".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Cf")).split()
    )


@lru_cache(maxsize=4096, typed=True)
def squeeze(text: object) -> str:
    """Letters and digits alone, so that "Death premiums" matches `death_premiums`."""
    return re.sub(r"[\W_]", "", fold(str(text)))


def nearest(word: str, names: Iterable[str], cutoff: float = 0.0) -> str | None:
    """The name that most resembles `word`, if any does so by `cutoff`, from 0 to 1."""
    by_letters = {squeeze(name): name for name in names}
    matches = difflib.get_close_matches(squeeze(word), by_letters, n=1, cutoff=cutoff)
    return by_letters[matches[0]] if matches else None


@contextmanager
def speaking(language: str) -> Iterator[None]:
    token = _language.set(language)
    try:
        yield
    finally:
        _language.reset(token)


def current_language() -> str:
    return _language.get()


def in_french() -> bool:
    return current_language() == "fr"


@cache
def french_texts() -> dict[str, str]:
    texts: dict[str, str] = {}
    for path in sorted(Path(__file__).with_name("french").glob("*.toml")):
        texts |= tomllib.loads(path.read_text(encoding="utf-8"))
    return texts


def say(text: str, /, **values: object) -> str:
    """`text` in the current language, with its {fields} filled in."""
    template = french_texts().get(text, text) if in_french() else text
    return template.format(**values) if values else template
