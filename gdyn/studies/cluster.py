"""A Dask cluster, with its troubles in plain words."""

import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import Any

from gdyn.errors import ScenarioWarning, SimulationError, needing, refusal

PATIENCE = 10  # s for the scheduler to take the connection,
BUSY = 120  # and to answer once it has


class Cluster:
    def __init__(self, address: str) -> None:
        with needing("cluster", "a scheduler"):
            from distributed import Client
        try:
            self._client = Client(address, timeout=PATIENCE, set_as_default=False)
        except (OSError, ValueError) as error:
            raise refusal(f"no Dask scheduler answers at {address}: {error}") from None
        self._address, self._executor = address, self._client.get_executor(pure=False)
        self._waiting = False

    def threads(self) -> int:
        """With none it waits, since a queue or an adaptive cluster may yet bring some."""
        with self._asking():
            answer = self._client.nthreads(callback_timeout=BUSY)
        if not answer and not self._waiting:
            warnings.warn(
                f"the Dask scheduler at {self._address} has no workers, so the runs wait for one. "
                f"To start one: dask worker {self._address} --nthreads 1",
                ScenarioWarning,
                stacklevel=2,
            )
        self._waiting = not answer
        return sum(answer.values())

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        with self._asking():
            future: Future[Any] = self._executor.submit(function, *arguments)
        return future

    def shutdown(self, kill_workers: bool) -> None:
        """The workers are not ours to end. They drop our runs as the client leaves."""
        with suppress(Exception):
            self._client.close()

    @contextmanager
    def _asking(self) -> Iterator[None]:
        try:
            if self._client.status != "running":
                raise ConnectionError
            yield
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError):
                raise
            message = f"The Dask scheduler at {self._address} no longer answers."
            raise SimulationError(message) from error
