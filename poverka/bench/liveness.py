"""Noticing a reading that has frozen: it used to flicker, and has stopped dead."""

from collections import Counter, deque
from itertools import pairwise

from poverka.driver import Channel
from poverka.errors import BenchError
from poverka.quantity import Duration, Quantity, Volume

_FEWEST_STEPS, _MOST_STEPS = 10, 60
# Noise that repeats a value one time in four does so 12 times running once in 17 million.
_MOST_REPEATS, _FROZEN_AFTER = 1 / 4, 12
# Noise of about a digit dwells on its middle value, far longer than its repeats would suggest.
_MOST_OF_ONE_VALUE = 1 / 3
# Noise turns back two times in three. A value on its way to a set point never does.
_FEWEST_TURNS = 1 / 3
# Its last digit may slip back on the way. Noise goes both ways by more than its least step.
_BEYOND_A_DIGIT = 1.5


class Liveness:
    """For one channel. A display that is steady to its last digit gives it nothing to go by."""

    def __init__(self) -> None:
        self._history: deque[float] = deque(maxlen=_MOST_STEPS + 1)
        self._repeats = 0

    def see(self, channel: Channel[Quantity], value: Quantity) -> None:
        if isinstance(value, Duration | Volume):  # a run may be preset to last or deliver the same
            return
        if not self._history or value.value != self._history[-1]:
            self._history.extend(list(self._history)[-1:] * self._repeats)
            self._history.append(value.value)
            self._repeats = 0
            return
        self._repeats += 1
        # Many instruments show a clean zero at rest.
        if self._repeats >= _FROZEN_AFTER and value.value and self._flickered():
            raise BenchError(
                "{label}: показание застыло на {value}; снимите удержание, проверьте шлюз и датчик",
                "{label}: the reading has frozen at {value}; release any hold, and check the "
                "gateway and the sensor",
                label=channel.label,
                value=value,
            )

    def _flickered(self) -> bool:
        steps = [later - earlier for earlier, later in pairwise(self._history)]
        turns = sum(first * second < 0 for first, second in pairwise(filter(None, steps)))
        digit = min(map(abs, filter(None, steps)), default=0)
        return (
            len(steps) >= _FEWEST_STEPS
            and steps.count(0) <= len(steps) * _MOST_REPEATS
            and max(Counter(self._history).values()) <= len(self._history) * _MOST_OF_ONE_VALUE
            and turns >= len(steps) * _FEWEST_TURNS
            and min(max(steps), -min(steps)) >= digit * _BEYOND_A_DIGIT
        )
