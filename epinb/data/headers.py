"""What a column's name says about it, in English or Russian."""

import re
from functools import lru_cache
from typing import NamedTuple

from epinb.data.names import fold

MEASURES = ("cases", "deaths", "recovered")
COUNTRY, PROVINCE, DISTRICT, CITY = range(4)


def _words(pattern: str) -> re.Pattern[str]:
    """Match whole words of a folded name, whose й and ё have no marks. `*` is any ending."""
    pattern = pattern.replace("й", "и").replace("ё", "е").replace("*", r"\w*")
    return re.compile(rf"\b(?:{pattern})\b")


# In order of precedence: "confirmed deaths" are deaths.
_MEASURES = {
    "deaths": _words("deaths?|dead|died|deceased|fatalities|fatal|смерт*|умер*|летальн*|погиб*"),
    "recovered": _words("recover*|cured|healed|discharged|выздоров*|вылеч*|излеч*|выписан*"),
    "cases": _words(
        "cases?|confirmed|infected|infections?|incidence|onsets?|positives?|"
        "заражен*|заразив*|заразил*|заболе*|случа*|подтвержд*|выявлен*|инфицир*"
    ),
}
_NEW = _words(
    "(?:per|a|by) (?:day|week)|(?:за|в) (?:день|сутки|неделю)|new|newly|daily|weekly|inc|incident|"
    "increase|change|today|нов*|прирост*|суточн*|ежедневн*|недельн*|еженедельн*"
)
_CUMULATIVE = _words(
    "cumulative|cumul|cum|accumulated|to date|running|накоп*|нараста*|кумулятивн*|с начала"
)
_TOTAL = _words("totals?|tot|всего|итог*|общ*|суммарн*")
_NUMBER = _words("counts?|number|num|no|n|values?|числ*|количеств*|кол во|значени*")
_FILLER = _words(
    "of|the|all|reported|people|persons|patients|covid*|19|lab|laboratory|чел|человек|исход*|от"
)
_NOT_A_COUNT = _words(
    r"per|rates?|ratio|million|thousand|\d+k|1000*|smooth*|average|avg|ma\d*|mean|rolling|percent*|"
    r"pct|share|active|current*|excess|\d+ ?(?:d|days?|дн*)|biweekly|growth|date|tests|"
    "на|доля|процент*|средн*|активн*|летальность|смертность|дата"
)
_DATE = _words("dates?|datetime|daterep|timestamp|time|datum|fecha|дата|даты|время|период|period")
_DAY = _words("days?|t|день|дни|дня|сутки")
_WEEK = _words("weeks?|yearweek|epiweek|недел*")
_LEVELS = {
    CITY: _words("city|town|municipality|город|населенный пункт"),
    DISTRICT: _words("county|district|admin2|subregion2|район"),
    PROVINCE: _words("province|state|oblast|admin1|subregion1?|област*|субъект*|провинция|штат"),
    COUNTRY: _words("country*|countries|nation|стран[аы]|государство"),
}
_PLACE = _words("region|location|area|place|entity|territory|jurisdiction|регион*|территория")
_CODE = _words("code|id|iso*|geoid|fips|uid|код|countryterritorycode")
_ABOVE_COUNTRIES = _words("who|continent*|континент")
_SUM_LABEL = _words(
    "(?:grand |sub)?totals?(?: .*)?|sum|all(?: regions| provinces| states| areas| ages)?|overall|"
    "national|nationwide|(?:общий )?итог[ои]?(?: .*)?|всего(?: .*)?|все(?: регионы)?|сумма"
)


class Meaning(NamedTuple):
    measure: str | None  # None for a bare "count" or "total"
    cumulative: bool | None
    plain: bool  # no word is left unexplained


@lru_cache(maxsize=4096)
def words_of(header: str) -> str:
    return fold(re.sub(r"(?<=[a-zа-я])(?=[A-ZА-Я])", " ", header))


def meaning(header: str) -> Meaning | None:
    """What a column counts, or None if its name is not that of a count."""
    words = words_of(header)
    words = re.sub(r"\b(new|total|cum|daily)(?=cases|deaths|recovered|confirmed)", r"\1 ", words)
    words = re.sub(r"\bby \w+ date$", "", words)
    words, running = _CUMULATIVE.subn(" ", words)
    words, new = _NEW.subn(" ", words)
    words, total = _TOTAL.subn(" ", words)
    if "%" in header or _NOT_A_COUNT.search(words):
        return None
    measure = next((name for name, pattern in _MEASURES.items() if pattern.search(words)), None)
    words, number = _NUMBER.subn(" ", words)
    for pattern in (*_MEASURES.values(), _FILLER):
        words = pattern.sub(" ", words)
    plain = not words.strip()
    if measure is None and not (plain and (running or new or total or number)):
        return None
    return Meaning(measure, True if running else False if new else True if total else None, plain)


def measure_in(text: str) -> str | None:
    """The one measure that a file's name mentions."""
    found = [name for name, pattern in _MEASURES.items() if pattern.search(words_of(text))]
    return found[0] if len(found) == 1 else None


def time_unit(header: str) -> str | None:
    """ "date", "week" or "day", if the column says when."""
    if meaning(header):
        return None
    words = words_of(header)
    if _DATE.search(words):
        return "date"
    if _NOT_A_COUNT.search(words) or re.search(r"\bof week|\bдень недели", words):
        return None
    return "week" if _WEEK.search(words) else "day" if _DAY.search(words) else None


def is_weekly(header: str) -> bool:
    return bool(re.search("week|недел", words_of(header)))


def place_level(header: str) -> float | None:
    """How fine a division the column names. A bare "region" lies between country and province."""
    words = words_of(header)
    if meaning(header) or _ABOVE_COUNTRIES.search(words) or _CODE.search(words):
        return None
    for level, pattern in _LEVELS.items():
        if pattern.search(words):
            return level
    return COUNTRY + 0.5 if _PLACE.search(words) else None


def is_code(header: str) -> bool:
    return bool(_CODE.search(words_of(header)))


def is_sum(label: str) -> bool:
    """Whether a row's label is "Total" or the like."""
    return bool(_SUM_LABEL.fullmatch(fold(label)))
