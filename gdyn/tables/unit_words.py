"""Units as headings write them: as symbols, in words, or joined by underscores."""

import re
from functools import lru_cache

from gdyn.values.units import Dimension, is_unit, read_unit

NO_UNIT = ("", "-", "–", "—", "1", "--", "---")
_WORDS = {
    "s": "sekunde sekunden seconde secondes segundo segundos secondi секунда секунды секунд 秒 초",
    "ms": "millisekunde millisekunden milliseconde millisecondes millis 毫秒 ミリ秒",
    "us": "mikrosekunde mikrosekunden micros 微秒",
    "min": "minuten minuto minutos минута минуты минуту 分 分钟",
    "h": "stunde stunden heure heures hora horas час часы 时 小时 時",
    "rev": "umdrehung umdrehungen tours giri оборотов 转 回転",
    "m": "米",
    "km": "公里 千米",
    "N": "牛",
    "Nm": "newtonmeter newtonmeters newtonmetre newtonmetres 牛米 牛顿米",
    "kNm": "kilonewtonmeter kilonewtonmeters kilonewtonmetre kilonewtonmetres 千牛米",
    "ft": "foot feet",
    "lb": "pound pounds",
    "%": "prozent pourcent процент проценты",
    "°C": "celsius degc",
    "°F": "fahrenheit degf",
    "/": "per pro par",
}
_SYMBOLS = {word: symbol for symbol, words in _WORDS.items() for word in words.split()}
# What several words of a name may add up to. "r Nm" is a unit too, but not one that anybody means.
_FAMILIAR = ("s", "m/s", "m/s^2", "rad/s", "Nm", "Pa", "°C")


@lru_cache(maxsize=4096)
def symbol(text: str) -> str:
    """The unit in a spelling that `read_unit` takes; empty if the text is none."""
    text = text.strip()
    text = (text if is_unit(text) else text.removesuffix(".")).replace("‰", "permille")
    if not text or len(text) > 50 or re.search(r"\w[ _]in[ _]\w|^in[ _](?!lb\w?$)", text):
        return ""
    spelt = re.sub(r"(?i)\bdeg(?:rees?)?[ _]?(?=[cf](?:\b|els|ahr))", "°", text)
    spelt = re.sub(r"(?i)°(?=celsius|fahrenheit)", "", re.sub("(?i)per cent", "%", spelt))
    spelt = re.sub(r"[^\W\d_]+", _word, spelt)
    spelt = re.sub("[ _]*/[ _]*", "/", spelt)
    if not re.search("[ _]", spelt):
        return spelt if is_unit(spelt) else ""
    joined = [re.sub("[ _]+", sign, spelt) for sign in " /"]
    known = [unit for unit in joined if is_unit(unit)]
    familiar = [unit for unit in known if is_familiar(unit)]
    return familiar[0] if familiar else spelt if spelt in known else ""


def _word(found: re.Match[str]) -> str:
    word = found[0]
    return _SYMBOLS.get(word.casefold()) or (word.lower() if len(word) > 4 else word)


def is_familiar(unit: str) -> bool:
    return read_unit(unit).dimension in [read_unit(name).dimension for name in _FAMILIAR]


def is_time_unit(unit: str) -> bool:
    return is_unit(unit) and read_unit(unit).dimension == Dimension(time=1)
