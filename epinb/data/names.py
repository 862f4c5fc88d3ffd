"""Matching the names that people type to the names in a file."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

# Countries that the large sources spell in different ways.
_SAME_COUNTRY = (
    "US|USA|United States|United States of America",
    "UK|United Kingdom|United Kingdom of Great Britain and Northern Ireland",
    "Russia|Russian Federation|Россия|Российская Федерация|РФ",
    "South Korea|Korea, South|Republic of Korea",
    "North Korea|Korea, North|Democratic People's Republic of Korea",
    "Czechia|Czech Republic",
    "Turkey|Türkiye",
    "Myanmar|Burma",
    "Vietnam|Viet Nam",
    "Iran|Iran (Islamic Republic of)",
    "Ivory Coast|Côte d'Ivoire",
    "Cape Verde|Cabo Verde",
    "Vatican|Holy See",
    "Democratic Republic of the Congo|Democratic Republic of Congo|Congo (Kinshasa)",
)


def fold(name: object) -> str:
    """Lower-case words without accents or punctuation: `Côte_d'Ivoire` is `cote d ivoire`."""
    letters = unicodedata.normalize("NFKD", str(name).casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", plain))


def spellings(name: str) -> set[str]:
    """The folded forms under which a place may be listed."""
    for country in _SAME_COUNTRY:
        if fold(name) in (known := set(map(fold, country.split("|")))):
            return known
    return {fold(name)}


def listed(names: Iterable[object], most: int = 12) -> str:
    """Quote `names` for a message. `repr` keeps a file's control characters off the terminal."""
    quoted = [repr(str(name)[:60]) for name in names]
    more = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + more


def near(wanted: str, names: Iterable[str]) -> list[str]:
    """The few `names` that contain `wanted` or look like it."""
    folded, key = {fold(name): name for name in names}, fold(wanted)
    containing = [name for name in folded if len(key) > 2 and key in name]
    similar = get_close_matches(key, list(folded), n=4, cutoff=0.7)
    return [folded[name] for name in dict.fromkeys(containing + similar)][:6]


def option(name: str, value: object = None) -> str:
    """Spell an option for both kinds of user: `region='Peru' (--region Peru)`."""
    flag = "--" + name.replace("_", "-")
    if value is None:
        return f"{name}= ({flag})"
    if isinstance(value, bool):
        return f"{name}={value} ({flag if value else '--no-' + flag[2:]})"
    word = str(value) if re.fullmatch(r"[\w.-]+", str(value)) else repr(value).replace("'", '"')
    return f"{name}={value!r} ({flag} {word})"
