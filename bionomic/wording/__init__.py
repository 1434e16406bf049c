"""The words of the API's results, in English. The page shares some, and passes its own `_` to translate."""

from collections.abc import Callable

Translate = Callable[..., str]


def english(message: str, /, **values: object) -> str:
    return message.format(**values)


def N_(message: str) -> str:
    """Marks a message for the page's catalogues."""
    return message
