"""What people write beside measurements, in Russian and English, and what it means for a row."""

import re
from typing import Literal

#: "fails" may be said of the unit as well as of the measurement.
Mark = Literal["rejected", "unclear", "fails"]
_LONGEST = 500


def _pattern(source: str) -> re.Pattern[str]:
    return re.compile(source, re.IGNORECASE)


_PLAINLY_REJECTS = (
    r"(?:за|от|вы)?брак\w*|не ?(?:учит|учт|учет|засчит|зачт|зачет|счита|использ|приним|принят"
    r"|брать|включ)\w*|не в (?:счет|зачет|расчет)\w*|исключ\w*|искл|промах\w*|выброс\w*"
    r"|аннулир\w*|не ?действит\w*|не ?достовер\w*|отбро[сш]\w*|[вз][ыа]черкн\w*|игнор\w*"
    r"|reject\w*|rej|discard\w*|exclu[ds]\w*|excl|ignor\w*|invalid\w*|void(?:ed)?|outliers?"
    r"|disregard\w*|omit\w*|(?:do ?n[o'’]t|does ?n[o'’]t|not(?: to be)?) "
    r"(?:use|count|includ|accept|valid)\w*"
)
_REJECTS = _pattern(
    rf"\b(?:{_PLAINLY_REJECTS}|отклон(?:ен[оаы]?|ить)|отмен\w*|удал(?:ен[оаы]?|ить)|убрать|сбой\w*"
    r"|ошибочн\w*|не ?верн\w*|не ?корректн\w*|не ?удачн\w*|пробн\w*|холост\w*|сорван\w*|прерван\w*"
    r"|skip\w*|scrap\w*|cancel\w*|abort\w*|delet\w*|dropp?e?d|remove[d]?|bad|trial|dummy|unused"
    r"|spoil\w*|struck out|crossed out)\b"
)
_REJECTS_PLAINLY = _pattern(rf"\b(?:{_PLAINLY_REJECTS})\b")
_FAILS = _pattern(
    r"\b(?:не ?год\w*|не ?соотв\w*|ошибка|плох\w*|сомнит\w*|повторить|переделать|перемерить"
    r"|fail\w*|error|wrong|faulty|suspect|doubtful|nok|not ok|ng|redo)\b|^[?✗✘❌]+$"
)
# Words that may stand with a mark and leave it a mark of this very row.
_FILLER = _pattern(
    r"\b(?:это|данн\w+|измерени[ея]|изм|замер|результат\w*|строк\w+|проход|отсчет|значение|из|в|во"
    r"|при|по|как|расчет\w*|обработк\w+|внимание|груб\w+|критерию|граббс\w*|поверителем|оператором"
    r"|this|the|an?|is|was|it|as|by|from|in|run|pass|row|reading|sample|result|measurement|data"
    r"|calculations?|grubbs|test|operator|verifier|please)\b|\W"
)
_DENIED = _pattern(
    r"\b(?:не|без|нет|no|not|non|without)[ -]+(?:an? )?¤"
    r"|¤[ :–—-]*(?:нет|отсутств\w*|не (?:обнаруж|выявл|найд|было)\w*|no$|none|not (?:found|seen))"
)
_REPLACES = _pattern(
    r"\b(?:вместо|взамен|замена|после|instead|in place|replaces|replacing|replacement|after"
    r"|(?:repeat|rerun) (?:of|for))\b"
)
_CLAUSE_END = re.compile(r"[,;:()\[\]!]|\.(?! ?\d)| [-–—] ")

_ASKS_IF_IT_COUNTS = _pattern(
    r"(?:учитывать|учитывается|учет|учтено?|зачет|засчитано?|принято?|использовать|в расчете?"
    r"|действительно|достоверно(?:сть)?|valid|used?|counts|counted|included?|accept(?:ed)?)\W*"
)
_ASKS_IF_IT_PASSES = _pattern(r"(?:год(?:ен|но|ность)|статус|результат|status|result|ok|good)\W*")
_YES = _pattern(r"да|д|yes|y|true|истина|1|\+|v|[✓✔]")
_NO = _pattern(r"нет|н|no|n|false|ложь|0")
_DASH = _pattern(r"[-–—−]")
_CROSS = _pattern(r"[xх×*✗✘]")

_SUMMARY = (
    r"итог\w*|всего|сумма|среднее\w*|средние|ср\.? ?(?:знач|арифм)\w*|ско|медиана|размах"
    r"|(?:общ\w+|станд\w*\.?|средн\w*\.?) (?:итог|среднее|откл|знач|квадр)\w*|средне\w{4,}"
    r"|(?:sub|grand )?totals?|sum|averages?|avg|means?|median|summary|st\.? ?dev\w*|r?sd|std"
    r"|standard deviation|repeatability|повторяемость"
)
_SUMMARY_TAIL = (
    r"(?:[\W\d]|\b(?:знач\w*|арифм\w*|по|в|для|за|точк\w+|сери\w+|измерени\w+|values?|of|for|at"
    r"|the|per|point|runs?|j)\b)*"
)
_IS_SUMMARY = _pattern(rf"{_SUMMARY_TAIL}(?:{_SUMMARY})\b{_SUMMARY_TAIL}")
_OPENS_SUMMARY = _pattern(rf"[\W\d]*(?:{_SUMMARY})\b")
# These also name levels of flow, days and people.
_MAY_BE_SUMMARY = _pattern(
    r"[\W\d]*(?:ср|сред|средн(?:ий|яя)?|мин|макс|минимум|максимум|av|ave|min|max|minimum|maximum"
    rf"|range|σ|x̄)(?!\w){_SUMMARY_TAIL}"
)
_SIGNATURE = _pattern(
    r"\W*(?:(?:гос)?поверител|поверку (?:пров|выполн)|подпис|исполнител|выполнил|проверил|оператор"
    r"|инженер|начальник|представител|должность|дата\b|м\. ?п\.|заключение|verifi|signed|signature"
    r"|operator|engineer|inspector|witness|(?:checked|approved|performed|tested) by|date\b"
    r"|conclusion)"
)
_DITTO = _pattern(r"то ?же|аналогично|ditto|same(?: as above)?|[-–— ]*(?://|[\"«»〃]+)[-–— ]*")
_MEASURED = _pattern(r"измерено|measured")
_CAPTION = _pattern(r"(?:таблица|табл\.|table) ?\w{0,2}\.?\d")
_RUN_HEADING = _pattern(
    r"(?:(?:№|n|no\.?|номер|#) ?)?(?:изм\.?|измер\.?|измерени[ея]|замера?|прохода?|опыта?|п/п|run"
    r"|pass|measurement)(?:[ _]?(?:№|no\.?|number|#))?(?:,? ?\(?i\)?)?|(?-i:i)|№|#"
)


def _plain(text: str) -> str:
    return text[:_LONGEST].replace("ё", "е").replace("Ё", "Е")


def _marked(words: re.Pattern[str], text: str) -> str:
    """The text with ¤ for each of the words that it does not deny."""
    return _DENIED.sub("", words.sub("¤", text))


def mark_in(text: str, heading: str = "") -> Mark | None:
    """What a cell says of its row. A run is rejected only by a clause that says nothing else."""
    text, heading = _plain(text), _plain(heading)
    if answer := _answer(text, heading):
        return answer
    found: Mark | None = "fails" if "¤" in _marked(_FAILS, text) else None
    of_another = False
    for clause in _CLAUSE_END.split(_marked(_REJECTS, text)):
        before, mark, _ = clause.partition("¤")
        if mark and not _REPLACES.search(before):
            alone = not _FILLER.sub("", clause) and "?" not in clause
            if alone and not of_another:
                return "rejected"
            found = "unclear"
        of_another = of_another or _REPLACES.search(clause) is not None
    return found


def _answer(text: str, heading: str) -> Mark | None:
    """A yes or a no under a heading that asks."""
    no = _NO.fullmatch(text) or _DASH.fullmatch(text)
    if _ASKS_IF_IT_COUNTS.fullmatch(heading):
        return "rejected" if no else "unclear" if _CROSS.fullmatch(text) else None
    if _ASKS_IF_IT_PASSES.fullmatch(heading):
        return "fails" if _NO.fullmatch(text) and not text.isdigit() else None
    if _REJECTS.fullmatch(heading.rstrip("?:. ")) and not no:
        return "rejected" if _YES.fullmatch(text) or _CROSS.fullmatch(text) else "unclear"
    return None


def asks(heading: str) -> bool:
    """Whether a bare 0 or 1 under this heading may be a mark."""
    heading = _plain(heading)
    return bool(_ASKS_IF_IT_COUNTS.fullmatch(heading) or _REJECTS.fullmatch(heading.rstrip("?:. ")))


def speaks_of_rejection(text: str) -> bool:
    return "¤" in _marked(_REJECTS_PLAINLY, _plain(text))


def is_summary(text: str, *, as_a_label: bool) -> bool:
    """`as_a_label`: the cell stands where a row's number belongs, so it is no passing remark."""
    text = _plain(text)
    if as_a_label:
        return bool(_OPENS_SUMMARY.match(text) or _MAY_BE_SUMMARY.fullmatch(text))
    return _IS_SUMMARY.fullmatch(text) is not None


def is_signature(text: str) -> bool:
    return _SIGNATURE.match(text) is not None


def is_ditto(text: str) -> bool:
    return _DITTO.fullmatch(_plain(text)) is not None


def says_measured(text: str) -> bool:
    return _MEASURED.fullmatch(text) is not None


def is_caption(text: str) -> bool:
    return _CAPTION.match(text) is not None


def numbers_runs(heading: str) -> bool:
    return _RUN_HEADING.fullmatch(heading) is not None
