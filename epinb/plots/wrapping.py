"""Breaking a figure's text into lines that fit."""

import re

from matplotlib.text import Text

# A formula counts as one word whatever spaces it holds, and so do "N = 3", "9 April" and "day 30".
_MONTH = "Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec"
_WORD = re.compile(rf"(?:\$[^$]*\$| = |\d (?={_MONTH})|(?:day|Figure|Variant) (?=\d)|[^ ])+")


def wrapped(text: str, characters: int) -> str:
    """`text` in lines of about `characters`, keeping its own line breaks."""
    lines = []
    for paragraph in text.split("\n"):
        line = ""
        for word in _WORD.findall(paragraph):
            if line and _length(f"{line} {word}") > characters:
                lines.append(line)
                line = ""
            line = f"{line} {word}".lstrip()
        lines.append(line)
    return "\n".join(lines)


def longest_line(text: str) -> int:
    return max(map(_length, text.split("\n")))


def _length(text: str) -> int:
    """Roughly the characters that are drawn: a TeX command draws one."""
    return len(re.sub(r"[${}_^]", "", re.sub(r"\\[A-Za-z]+", "x", text)))


def wrap_to(text: Text, pixels: float) -> bool:
    """Wrap `text` to a length along its baseline, and say whether it changed."""

    def length() -> float:
        box = text.get_window_extent()
        return box.height if text.get_rotation() == 90 else box.width

    whole = text.get_text()
    if not whole or not text.get_visible() or length() <= pixels:
        return False
    characters = int(longest_line(whole) * pixels / length()) + 1
    while characters > 1 and length() > pixels:
        text.set_text(wrapped(whole, characters))
        characters -= 1
    # Lines of even length look better than a full one with a word left over.
    breaks = text.get_text().count("\n")
    while characters > 1 and wrapped(whole, characters).count("\n") == breaks:
        text.set_text(wrapped(whole, characters))
        characters -= 1
    return text.get_text() != whole
