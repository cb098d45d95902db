"""`environment.properties`: the facts of a run that Allure shows beside its results."""

from datetime import date

from poverka.documents.breaks import break_lines
from poverka.documents.certainty import marginal_lines
from poverka.documents.numbering import correction_lines, printed_number
from poverka.phrases import KINDS, SIMULATED, VERDICTS, listed, moment
from poverka.record_format import Record, Standard
from poverka.text import Language, Text


def properties(record: Record, language: Language, prefix: str = "") -> bytes:
    lines = (
        f"{_property(prefix + key[language])}={_property(value[language])}\n"
        for key, value in _environment(record)
    )
    return "".join(lines).encode("ascii")


def unit_title(record: Record) -> Text:
    unit = record["unit"]
    return Text("{name} {model} №\u00a0{serial}", "{name} {model} No.\u00a0{serial}").format(
        name=Text(**unit["name"]), model=unit["model"], serial=unit["serial"]
    )


def _environment(record: Record) -> list[tuple[Text, Text]]:
    modelled = Text("показания получены на модели", "the readings come from a model")
    dates = " — ".join
    times = (record["started"], record["finished"])
    entries = [
        (SIMULATED, modelled if record["simulated"] else Text.of("")),
        (Text("ВНИМАНИЕ", "WARNING"), listed(record["warnings"])),
        (Text("Итог", "Verdict"), VERDICTS[record["verdict"]]),
        (Text("Заключение", "Conclusion"), listed(record["conclusions"])),
        (Text("Причины", "Reasons"), listed(record["reasons"])),
        (Text("Вблизи предела", "Marginal passes"), listed(marginal_lines(record))),
        (Text("Перерывы", "Breaks"), listed(break_lines(record))),
        (Text("Средство измерений", "Instrument"), unit_title(record)),
        (Text("Владелец", "Owner"), Text(**record["unit"]["owner"])),
        (Text("Методика", "Methodology"), Text.of(record["methodology"])),
        (Text("Вид поверки", "Kind"), KINDS[record["kind"]]),
        (Text("Протокол", "Protocol"), printed_number(record)),
        (
            Text("Исправление", "Correction"),
            Text.join(" ", (Text(**line) for line in correction_lines(record))),
        ),
        (
            Text("Время", "Time"),
            Text(dates(moment(t, "ru") for t in times), dates(moment(t, "en") for t in times)),
        ),
        (Text("Лаборатория", "Laboratory"), Text(**record["laboratory"]["name"])),
        (Text("Поверитель", "Verifier"), Text(**record["verifier"])),
    ]
    if logged := record["provenance"].get("readings"):
        source = Text.of(f"{logged['name']}, SHA-256 {logged['sha256']}")
        entries.append((Text("Файл отсчётов", "File of readings"), source))
    for number, standard in enumerate(record["standards"], start=1):
        entries.append((Text("Средство поверки", "Standard") + f" {number}", _standard(standard)))
    return [(key, value) for key, value in entries if value.ru or value.en]


def _standard(standard: Standard) -> Text:
    text = Text(**standard["name"]) + f" {standard['model']}" + Text(" № ", " No. ")
    text += standard["serial"]
    if standard["certificate"]:
        text += Text(", свидетельство ", ", certificate ") + standard["certificate"]
    if standard["valid_until"]:
        until = date.fromisoformat(standard["valid_until"])
        text += Text(", действует до ", ", valid until ") + Text.of(until)
    return text


def _property(text: str) -> str:
    """Escaped for a Java properties file, which some read as Latin-1 and some as UTF-8."""
    units = text.encode("utf-16-be", errors="replace")
    codes = (int.from_bytes(units[at : at + 2]) for at in range(0, len(units), 2))
    return "".join(
        chr(code) if 32 < code < 127 and chr(code) not in "\\=:#!" else f"\\u{code:04x}"
        for code in codes
    )
