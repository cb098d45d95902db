"""Elster's LIS-200 dialect of IEC 62056-21: addresses, replies and error codes."""

import re
from collections.abc import Collection

from instruments.protocols.iec62056 import Session
from poverka import BenchError, InputError, LinkError, Text, unexpected

WRONG_CODE, READ_LOCKED, WRITE_LOCKED = 17, 18, 19
SERIAL_NUMBER, _DEVICE_TYPE = "1:180", "1:181"

ERRORS = {
    1: Text("адрес неизвестен прибору", "the address is unknown to the device"),
    2: Text("нет такого объекта", "no such object"),
    3: Text("нет такого экземпляра объекта", "no such instance"),
    4: Text("неизвестный атрибут", "unknown attribute"),
    5: Text("у объекта нет такого атрибута", "the object has no such attribute"),
    6: Text("значение вне допустимых пределов", "the value is out of range"),
    9: Text("значение только для чтения", "the value is read-only"),
    11: Text("ввод не разрешён", "input is not allowed"),
    13: Text("неверный ввод", "invalid input"),
    14: Text("неизвестный код единицы", "unknown unit code"),
    WRONG_CODE: Text(
        "неверный код замка; проверьте customer_code и supplier_code в файле стенда",
        "wrong lock code; check customer_code and supplier_code in the station file",
    ),
    READ_LOCKED: Text("чтение запрещено: замок закрыт", "reading is refused: the lock is closed"),
    WRITE_LOCKED: Text(
        "запись запрещена: закрыт замок поставщика или калибровочный замок",
        "writing is refused: the supplier's lock or the calibration lock is closed",
    ),
    20: Text("действие не разрешено", "the action is not allowed"),
    100: Text("нет такого архива", "no such archive"),
    101: Text("позиция или запись не найдена", "the position or record is not found"),
    103: Text("архив пуст", "the archive is empty"),
    104: Text("не найдена нижняя граница", "the lower bound is not found"),
    105: Text("не найдена верхняя граница", "the upper bound is not found"),
    108: Text("открыто слишком много архивов", "too many archives are open"),
    109: Text("запись архива затёрта", "the record was overwritten"),
    110: Text("неверная CRC записи архива", "the record's CRC is wrong"),
    180: Text("источник не разрешён", "the source is not allowed"),
    200: Text("синтаксическая ошибка в запросе", "syntax error in the request"),
    201: Text("неверный пароль в запросе", "wrong password in the request"),
    222: Text("сбой чтения EEPROM", "the EEPROM cannot be read"),
    223: Text("сбой записи EEPROM", "the EEPROM cannot be written"),
    249: Text(
        "режим энкодера невозможен или счётчик нельзя изменить",
        "encoder mode is impossible, or the counter cannot be changed",
    ),
}
_UNLISTED = Text("код не описан; см. руководство прибора", "unlisted code; see the device's manual")

_PLACE = r"(\d{1,3}):([0-9A-Fa-f]{1,4})(?:_(\d{1,2}))?"
_ADDRESS = re.compile(_PLACE + r"(?:\.0)?", re.ASCII)
# The echo may gain a medium such as "7-" and another attribute. Seven data bits turn the letters
# of a Cyrillic unit into anything, so only the value is held to printable characters.
_VALUE = re.compile(
    r"(?:\d+-)?" + _PLACE + r"(?:\.\w+)?\(([^()*\0-\x1f]*(?:\*[^)]*)?)\)(?:\r\n)?", re.ASCII
)
_ERROR = re.compile(r"[^()]*\(#(\d{4})\)(?:\r\n)?", re.ASCII)

# Traffic comes as it is, or as a message quotes it. The BCC goes too: it depends on the code.
_FRAME_END = r"(?:\)(?:\x03|\\x03)(?:\\x[0-9a-f]{2}|\\[\\'nrt]|.))?"
_CODE_FRAME = re.compile(r"(:0*171(?:\.\w+)?\()(?!#)[^)'\"]*" + _FRAME_END, re.DOTALL)
# A piece of an echo that has lost its address. It opens the traffic, or follows a control byte.
_CODE_PIECE = re.compile(
    r"(?:^|(?<=['\"\0-\x1f])|(?<=\\x[01][0-9a-f]))(?<!P0\x02)(?<!P0\\x02)"
    r"((?:(?:0?1?7?1)?\.)?0?\()?([0-9A-Za-z]+)(?=\)|\Z)" + _FRAME_END,
    re.DOTALL,
)


class Refusal(BenchError):
    """The device understood a command and would not carry it out."""

    def __init__(self, address: str, code: int) -> None:
        super().__init__(
            "корректор отклонил обращение к {address}, ошибка {code}: {meaning}",
            "the corrector refused {address} with error {code}: {meaning}",
            address=address,
            code=code,
            meaning=ERRORS.get(code, _UNLISTED),
        )
        self.code = code


def normal_address(text: str) -> str:
    """The one spelling of an address: "02:01f0.0" is "2:1F0"."""
    if (match := _ADDRESS.fullmatch(text)) is None:
        raise InputError(
            '«{text}» — не адрес; пример: "6:210_1"',
            "'{text}' is not an address; an example: \"6:210_1\"",
            text=text,
        )
    return _place(match)


def without_codes(text: str, codes: Collection[str]) -> str:
    """Stars go by the place in a frame. Stars for every equal number would give the code away."""

    def piece(match: re.Match[str]) -> str:
        # A lone byte after ETX is a BCC.
        is_check = text[: match.start()].endswith("\x03") and len(match[0]) == 1
        hidden = not is_check and any(match[2] in code for code in codes)
        return f"{match[1] or ''}****" if hidden else match[0]

    text = _CODE_FRAME.sub(r"\1****", text)
    return _CODE_PIECE.sub(piece, text)


def _place(match: re.Match[str]) -> str:
    variant = int(match[3] or 0)
    return f"{int(match[1])}:{int(match[2], 16):X}" + (f"_{variant}" if variant else "")


def _raise_refusal(address: str, reply: str) -> None:
    if error := _ERROR.fullmatch(reply):
        raise Refusal(address, int(error[1]))


def value_in(reply: str, address: str) -> str:
    """What stands in the brackets of a reply, once the reply proves to be about that address."""
    _raise_refusal(address, reply)
    if (match := _VALUE.fullmatch(reply)) is None:
        raise unexpected(reply)
    if _place(match) != address:
        raise LinkError(
            "на запрос {asked} пришёл ответ для {got}",
            "the request for {asked} was answered for {got}",
            asked=address,
            got=_place(match),
        )
    return match[4].strip(" ")


def _ask(session: Session, address: str) -> str:
    def answers(reply: str | None) -> bool:
        value = _VALUE.fullmatch(reply or "")
        return _place(value) == address if value else bool(_ERROR.fullmatch(reply or ""))

    return session.request("R1", f"{address}.0(1)", answers) or ""


def read(session: Session, address: str) -> str:
    before = session.last_reply
    if (reply := _ask(session, address)) == before:
        # A steady value, or the last frame over again? A device answers in order, so no copy
        # is still to come once it has answered for another address.
        _ask(session, _DEVICE_TYPE if address == SERIAL_NUMBER else SERIAL_NUMBER)
        reply = _ask(session, address)
    return value_in(reply, address)


def write(session: Session, address: str, value: str) -> None:
    before = session.last_reply

    def answers(reply: str | None) -> bool:
        return reply is None or (reply != before and bool(_ERROR.fullmatch(reply)))

    if (reply := session.request("W1", f"{address}.0({value})", answers)) is not None:
        _raise_refusal(address, reply)
        raise unexpected(reply)
