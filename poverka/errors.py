"""Errors that are shown to a verifier as a message, with no traceback."""

from poverka.text import Text


class PoverkaError(Exception):
    """Takes the message in Russian and English; keywords fill its `{fields}`."""

    def __init__(self, ru: str, en: str, /, **values: object) -> None:
        self.message = Text(ru, en).format(**values)
        super().__init__(self.message.en)

    def text(self) -> Text:
        return self.message


class InputError(PoverkaError, ValueError):
    """A file, option or value cannot be used. Before the first operation it means no run."""


class BenchError(PoverkaError):
    """The bench cannot go on. It says nothing about the unit: the verdict is `incomplete`."""


class LinkError(BenchError):
    """An instrument is silent, unreachable or answers nonsense."""


def refusal(problems: list[Text]) -> InputError:
    """Several problems at once, so that they can all be mended in one go."""
    return InputError("{problems}", "{problems}", problems=Text.join("\n", problems))
