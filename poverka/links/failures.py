"""The ways in which a link fails, each with its cause and what to do about it."""

import errno
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager

from poverka.errors import BenchError, LinkError
from poverka.text import Text

_IN_USE = Text(
    "порт занят другой программой или другим прибором стенда; освободите его",
    "the port is in use by another program or by another instrument of the station; free it",
)
_NO_RIGHT = Text(
    "нет прав на этот порт; включите пользователя в его группу (обычно dialout)",
    "no permission for this port; add the user to its group (usually dialout)",
)
_OTHER_VISA = Text(
    ' либо установите библиотеку VISA изготовителя и укажите в link backend = "@ivi"',
    ', or install a maker\'s VISA library and set backend = "@ivi" in the link',
)
# The libraries wrap the system's errors, on Windows as mere text, so they are known by their words.
_CAUSES = {
    r"PyUSB|No backend available": Text(
        "для USB установите пакеты pyusb и libusb", "for USB install the packages pyusb and libusb"
    )
    + _OTHER_VISA,
    r"gpib.ctypes|linux-gpib|GPIB library not found": Text(
        "для GPIB установите драйвер адаптера и пакет gpib-ctypes",
        "for GPIB install the adapter's driver and the package gpib-ctypes",
    )
    + _OTHER_VISA,
    r"Could not open VISA library|locate a VISA|Wrapper not found|LibraryError": Text(
        "нет библиотеки VISA, указанной в backend; установите её или уберите backend из link",
        "the VISA library that backend names is missing; install it, or take backend out of link",
    ),
    rf"BlockingIOError|OSError\({errno.EBUSY},|RSRC_BUSY|RSRC_LOCKED|Resource busy": _IN_USE,
    r"PermissionError": _IN_USE if os.name == "nt" else _NO_RIGHT,
    r"FileNotFoundError|RSRC_NFOUND|No device found": Text(
        "такого порта нет; проверьте его имя и подключён ли адаптер",
        "there is no such port; check its name, and that the adapter is plugged in",
    ),
    r"INV_RSRC_NAME|InvalidResourceName|invalid URL": Text(
        "адрес записан неверно; исправьте link в файле стенда",
        "the address is malformed; mend link in the station file",
    ),
    r"gaierror": Text("такого имени в сети нет", "the network knows no such name"),
    r"ConnectionRefusedError": Text(
        "в соединении отказано; проверьте номер порта и не занят ли прибор другой программой",
        "the connection is refused; check the port's number, and that no other program has it",
    ),
    r"Connection(Reset|Aborted)Error|BrokenPipeError|socket disconnected|CONN_LOST": Text(
        "прибор или шлюз закрыл соединение", "the instrument or its gateway closed the connection"
    ),
    r"Timeout|timed out|ERROR_TMO|unreachable|No route": Text(
        "нет ответа; проверьте питание, кабель и адрес",
        "no reply; check the power, the cable and the address",
    ),
    rf"disconnected|ClearCommError|[eE]rror\({errno.EIO},": Text(
        "порт пропал; подключите адаптер снова", "the port has gone; plug the adapter in again"
    ),
}
ECHO = Text(
    "линия возвращает то, что в неё передано, как оптическая головка или двухпроводный адаптер; "
    "укажите echo = true в link",
    "the line sends back what is written to it, as an optical head or a two-wire adapter does; "
    "set echo = true in the link",
)


def silence(received: bytes = b"") -> LinkError:
    if received:
        return LinkError(
            "ответ оборвался: {data}; проверьте скорость, формат и окончание строки",
            "the reply broke off: {data}; check the rate, the format and the line ending",
            data=repr(received[:80]),
        )
    return LinkError(
        "нет ответа; проверьте питание, кабель, адрес и скорость",
        "no reply; check the power, the cable, the address and the rate",
    )


def unexpected(reply: bytes | str) -> LinkError:
    """The error for a reply that the driver cannot make sense of."""
    return LinkError(
        "непонятный ответ {reply}; проверьте, тот ли прибор подключён, скорость и формат",
        "unexpected reply {reply}; check that it is the right instrument, the rate and the format",
        reply=repr(reply[:120]),
    )


def two_replies(first: bytes, second: bytes) -> LinkError:
    return LinkError(
        "на один запрос пришло {first}, а следом {second}; выключите в приборе выдачу без запроса",
        "one request brought {first} and then {second}; turn off the instrument's unasked output",
        first=repr(first[:60]),
        second=repr(second[:60]),
    )


def echoed() -> LinkError:
    return LinkError("{echo}", "{echo}", echo=ECHO)


def no_echo(received: bytes) -> LinkError:
    if not received:
        cause = silence().message
    else:
        cause = Text("вернулось {data}", "{data} came back").format(data=repr(received[:80]))
    return LinkError(
        "указано echo = true, но эха нет: {cause}",
        "echo = true is set, but there is no echo: {cause}",
        cause=cause,
    )


def unreachable(target: str, cause: object) -> LinkError:
    words = " ".join(map(repr, _chain(cause)))
    advice = next((text for sign, text in _CAUSES.items() if re.search(sign, words)), None)
    said = Text.of(" ".join(str(cause).split())[:200] or type(cause).__name__)
    return LinkError(
        "нет связи через {target}: {cause}",
        "no link through {target}: {cause}",
        target=target,
        cause=advice + " (" + said + ")" if advice else said,
    )


@contextmanager
def reaching(target: str) -> Iterator[None]:
    """Turn any failure into a `LinkError`."""
    try:
        yield
    except BenchError:
        raise
    except Exception as error:  # the libraries raise termios.error, ValueError and bare Exception
        raise unreachable(target, error) from error


def _chain(cause: object) -> Iterator[object]:
    # An earlier LinkError that is being handled has nothing to do with this failure.
    while cause is not None and not isinstance(cause, LinkError):
        yield cause
        cause = getattr(cause, "__cause__", None) or getattr(cause, "__context__", None)
