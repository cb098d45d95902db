"""Getting a driver's call through a bad link: what is tried again, and for how long."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from poverka.clock import Clock
from poverka.driver import Driver, Identity
from poverka.errors import BenchError, LinkError
from poverka.links.failures import ECHO
from poverka.links.wire_log import Tap

T = TypeVar("T")

#: How long a silent instrument is waited for, from the first failure of a call.
PATIENCE_SECONDS = 30.0
_PAUSE_SECONDS = 1.0
# For an instrument that identifies itself, yet fails the call each time.
_MOST_TRIES = 4
# Where there is no patience: on connecting, and once the link has been given up.
_FEWEST_ROUNDS = 2


class Recovery:
    """After any failure nothing is believed until the instrument has identified itself again.

    Instruments answer in order. So once the identification is in, no earlier reply is still to
    come, however late it was.
    """

    def __init__(self, driver: Driver[Any, Any], clock: Clock, tap: Tap) -> None:
        self._driver, self._clock, self._tap = driver, clock, tap
        self._serial: str | None = None
        self._in_step = True
        self._given_up = False

    def introduce(self) -> Identity:
        """The first identification. A wrong port must be reported soon, so nothing is awaited."""
        try:
            identity = self._attempt(self._driver.identify)
        except LinkError:
            if self._driver.link is None:
                raise
            try:
                identity = self._identify_afresh(reopen=False)
            except LinkError:
                identity = self._identify_afresh(reopen=False)
        if self._driver.link is not None:
            self._attempt(self._driver.link.rule_out_echo)
        self._serial, self._in_step = identity.serial, True
        return identity

    def leave_line(self) -> None:
        """A failure here is not the next speaker's; it is mended before this one speaks again."""
        with suppress(Exception):
            self._attempt(self._driver.leave_line)

    def call(self, job: Callable[[], T], *, repeatable: bool, urgent: bool = False) -> T:
        """An `urgent` job goes out at once even on a doubtful link, but that try proves nothing."""
        deadline: float | None = None
        tries = rounds = 0
        if self._in_step and self._driver.link is not None and self._driver.link.is_lost():
            # Closed between calls, as an idle connection is: no reply is owed, so none is awaited.
            with suppress(LinkError):
                self._resynchronise(lambda: self._attempt(self._driver.identify))
        if urgent and not self._in_step:
            with suppress(Exception):
                self._attempt(job)
        while True:
            try:
                if not self._in_step:
                    rounds += 1
                    self._resynchronise(partial(self._identify_afresh, reopen=rounds > 1))
                tries += 1
                result = self._attempt(job)
            except LinkError as error:
                if tries and not repeatable:
                    raise _not_repeated(error) from error
                if self._driver.link is None or tries == _MOST_TRIES:
                    raise
                if deadline is None:
                    # Each safe step tries a dead link, but must not keep the next one waiting.
                    deadline = self._clock.seconds() + PATIENCE_SECONDS * (not self._given_up)
                if self._clock.seconds() >= deadline and rounds >= self._fewest_rounds:
                    self._given_up = True
                    raise
                if rounds:
                    self._clock.sleep(_PAUSE_SECONDS)
            else:
                self._given_up = False
                return result

    @property
    def _fewest_rounds(self) -> int:
        return _FEWEST_ROUNDS if self._given_up else 1

    def _attempt(self, job: Callable[[], T]) -> T:
        link = self._driver.link
        try:
            if link is not None:
                link.begin_call()
            return job()
        except BaseException as error:
            # Whatever broke the exchange off, a reply may be left unread.
            self._in_step = link is None
            self._tap.note(str(error) or type(error).__name__)
            if isinstance(error, BenchError) and link is not None and link.has_echoed():
                raise LinkError("{echo}", "{echo}", echo=ECHO) from error
            raise
        finally:
            self._tap.flush()

    def _resynchronise(self, identify: Callable[[], Identity]) -> None:
        self._in_step = False
        try:
            serial = identify().serial
        except BenchError as error:
            # Out of step, a stale line can look like a refused setting, so any error gets a retry.
            raise LinkError("{cause}", "{cause}", cause=error.message) from error
        if serial != self._serial:
            raise BenchError(
                "после сбоя связи отвечает прибор № {found}, а работа начата с № {first}; "
                "верните подключение",
                "after a link failure No. {found} answers, but the work began with No. {first}; "
                "connect that again",
                found=serial or "?",
                first=self._serial or "?",
            )
        self._in_step = True
        self._tap.note("in step again")

    def _identify_afresh(self, *, reopen: bool) -> Identity:
        link = self._driver.link

        def identify() -> Identity:
            if reopen:  # a socket can be dead without saying so; the next use opens another
                with suppress(LinkError):
                    link.close()
            link.resynchronise()
            identity = self._driver.identify()
            # What was read may have answered an earlier try, and this one's reply is then to come.
            link.await_quiet()
            return identity

        return self._attempt(identify)


def _not_repeated(cause: LinkError) -> LinkError:
    return LinkError(
        "{cause}. Эту команду нельзя повторять, а прибор мог её выполнить; осмотрите стенд",
        "{cause}. This command must not be repeated, and the instrument may have carried it out; "
        "look at the bench",
        cause=cause.message,
    )
