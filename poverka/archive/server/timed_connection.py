"""A connection that gives up on a silent server. Only `connection` imports this, and late."""

import time
from collections.abc import Generator
from typing import Any

import psycopg


class TimedConnection(psycopg.Connection[tuple[Any, ...]]):
    """A frozen server keeps none of its own time limits, and its TCP still answers."""

    seconds = 60.0

    def wait(self, gen: Any, *args: Any, **kwargs: Any) -> Any:
        return super().wait(self._limited(gen), *args, **kwargs)

    def _limited(self, exchange: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        deadline = time.monotonic() + self.seconds
        try:
            wanted = next(exchange)
            while time.monotonic() < deadline:
                wanted = exchange.send((yield wanted))
        except StopIteration as end:
            return end.value
        self.pgconn.finish()
        raise psycopg.OperationalError(f"no answer in {self.seconds:g} s")
