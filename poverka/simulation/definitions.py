"""An instrument that is simulated by a pyvisa-sim file, with no emulator."""

from pathlib import Path

from poverka.errors import InputError
from poverka.links.link import Link
from poverka.links.opening import open_port
from poverka.links.wiring import Wiring

_LARGEST_FILE = 1_000_000


def open_defined(wiring: Wiring) -> Link:
    """The link's resource in that file; or the file's only one, whatever its name."""
    import pyvisa

    path = Path(wiring.definitions or "pyvisa-sim")
    if wiring.definitions and path.stat().st_size > _LARGEST_FILE:
        raise InputError("{path}: файл больше 1 МБ", "{path}: larger than 1 MB", path=path)
    try:
        manager = pyvisa.ResourceManager(wiring.backend)
        resources = manager.list_resources("?*")
        wanted = pyvisa.rname.to_canonical_name(wiring.target)
    except Exception as error:  # pyvisa-sim wraps whatever its parser raised in a traceback's text
        cause: BaseException = error
        while cause.__context__ is not None and "Traceback" in str(cause):
            cause = cause.__context__
        raise InputError(
            "{path}: pyvisa-sim не может открыть {resource}: {cause}",
            "{path}: pyvisa-sim cannot open {resource}: {cause}",
            path=path,
            resource=wiring.target,
            cause=" ".join(str(cause).split())[:300],
        ) from None
    if wanted not in resources and len(resources) != 1:
        raise InputError(
            "{path}: нет ресурса {resource}; есть {known}",
            "{path}: there is no resource {resource}; it has {known}",
            path=path,
            resource=wiring.target,
            known=", ".join(resources),
        )
    chosen = wiring.model_copy(update={"visa": wanted if wanted in resources else resources[0]})
    # pyvisa caches the library weakly, and the device's state would go with it.
    return Link(chosen, lambda held=manager: open_port(chosen))  # type: ignore[misc]
