"""What a verifier reads, in both languages at once."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal

from typing_extensions import TypedDict

from poverka.numbers import format_number

Language = Literal["ru", "en"]
LANGUAGES: tuple[Language, ...] = ("ru", "en")


class Words(TypedDict):
    """The same text in Russian and English."""

    ru: str
    en: str


@dataclass(frozen=True)
class Text:
    """A phrase in Russian and English. `text["ru"]` picks one."""

    ru: str
    en: str

    def __getitem__(self, language: Language) -> str:
        return self.ru if language == "ru" else self.en

    def __add__(self, other: "Text | str") -> "Text":
        tail = Text.of(other)
        return Text(self.ru + tail.ru, self.en + tail.en)

    def format(self, **values: object) -> "Text":
        """Fill `{name}` fields; texts, quantities, numbers and dates take each language's form."""
        ru, en = {}, {}
        for name, value in values.items():
            text = Text.of(value)
            ru[name], en[name] = text.ru, text.en
        return Text(self.ru.format_map(ru), self.en.format_map(en))

    def capitalised(self) -> "Text":
        return Text(self.ru[:1].upper() + self.ru[1:], self.en[:1].upper() + self.en[1:])

    def words(self) -> Words:
        return {"ru": self.ru, "en": self.en}

    @staticmethod
    def of(value: object) -> "Text":
        """Any value as it is printed. An object may say how with a `text()` method."""
        if isinstance(value, Text):
            return value
        if type(value) is str:
            return Text(value, value)
        if callable(describe := getattr(value, "text", None)):
            return Text.of(describe())
        if isinstance(value, float):
            return Text(format_number(value, "ru"), format_number(value, "en"))
        if isinstance(value, datetime):
            return Text(f"{value:%d.%m.%Y %H:%M}", f"{value:%Y-%m-%d %H:%M}")
        if isinstance(value, date):
            return Text(f"{value:%d.%m.%Y}", value.isoformat())
        return Text(str(value), str(value))

    @staticmethod
    def join(separator: str, values: Iterable[object]) -> "Text":
        texts = [Text.of(value) for value in values]
        return Text(separator.join(t.ru for t in texts), separator.join(t.en for t in texts))
