"""Comparing words as people type them."""

import re
import unicodedata

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\u00ad"))
# Both cases of each letter, so that case can be folded afterwards.
_LOOKALIKES = str.maketrans("АВЕЁКМНОРСТУХавеёкмнорстух", "ABEEKMHOPCTYXabeekmhopctyx")
# Commas and brackets stay: "T, с" is a time in seconds, "t_c" a temperature.
_JOINERS = re.compile(r"[\s_.:*\-–—]+")


def tidy(text: str) -> str:
    """Plain single spaces, none at the ends. Not NFKC, which would turn "10²" into 102."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def cased(name: str) -> str:
    """A name without what people vary, except its letter case."""
    return _JOINERS.sub("", unicodedata.normalize("NFKC", name).translate(_LOOKALIKES))


def folded(text: str) -> str:
    """A value without case or look-alikes. Punctuation stays: "1.1" is not "11"."""
    return tidy(text).translate(_LOOKALIKES).casefold()
