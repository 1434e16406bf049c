"""A model from a file in either format, told apart by its content."""

import re

from engine.encoding import decode_text
from engine.errors import InputError
from engine.model import limits
from engine.model.files import read_model
from engine.model.ode import Imported, read_ode

# No .ode file has a line that begins like this, and every model file has one.
_MODEL_FILE = re.compile(
    r"""^[ \t]*(\[[ \t"']*(?!j[]*+-])[a-z]|states[ \t]*(\.|=[ \t]*\{)|name[ \t]*=[ \t]*["'])""", re.M
)


def read_any_model(source: str | bytes, name: str = "XPPAUT model") -> Imported:
    """`name` is given to a model whose .ode file has none."""
    head = source[: limits.FILE_BYTES]
    text = (head if isinstance(head, str) else decode_text(head)[0]).replace("\r", "\n")
    if not text.strip():
        raise InputError("The model file is empty.")
    if _MODEL_FILE.search(text):
        return Imported(read_model(source), skipped=(), guessed_ranges=False)
    return read_ode(source, name)
