"""Text from files that were saved in an unknown encoding."""

import codecs
import re

# UTF-32's marks begin with UTF-16's, so they come first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = {"cp1252": "Windows-1252", "mac_roman": "Mac Roman", "cp850": "DOS 850"}


def decode_text(content: bytes) -> tuple[str, str | None]:
    """The text, and the name of the code page if one had to be assumed. Damaged characters become U+FFFD."""
    encoding = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)
    head = content[:400]
    if encoding is None and head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if encoding:
        return content.decode(encoding, errors="replace"), None
    content = content.removeprefix(codecs.BOM_UTF8)
    try:
        return content.decode("utf-8"), None
    except UnicodeDecodeError:
        text = content.decode("utf-8", errors="replace")
        damaged = text.count("\ufffd")
        if len(text) - len(text.encode("ascii", errors="ignore")) > 2 * damaged:  # UTF-8 with a stray byte
            return text, None
        # Code pages agree on digits, so the choice can only affect names. Take the one that spells best.
        readings = {page: content.decode(page, errors="replace") for page in _CODE_PAGES}
        page = max(readings, key=lambda page: _spelling(readings[page]))
        return readings[page], _CODE_PAGES[page]


def _spelling(text: str) -> int:
    """How much the text looks like Spanish, Portuguese or French. No capital follows a small letter."""
    usual = r"[áéíóúñ\xa0]|ç(?=[aouãõ])|(?<![a-z])(?:[ÁÉÍÓÑ]|Ç(?=[AOÃÕ]))"
    return 2 * len(re.findall(usual, text)) + len(re.findall(r"[àâãèêôõ]", text))
