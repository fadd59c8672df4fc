"""Dask distributed. Plug-ins and tables travel with the tasks, so no shared disk is needed."""

import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from bandit_cli import __version__
from bandit_cli.errors import InputError, RunError
from bandit_cli.execution.backend import Backend, Deliver, WorkerLostError, request_for
from bandit_cli.execution.plan import Task
from bandit_cli.execution.work import Reply
from bandit_cli.fingerprints import package_digest

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2


@contextmanager
def connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask; install bandit-regret with [cluster]") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    try:
        yield client
    finally:
        with suppress(OSError):
            client.close(timeout=2)


def _checked_entry(version: str, code: str) -> Callable[..., bytes | str]:
    """A local function is pickled by value, so it runs even where this package is old or absent."""

    def advance_block(request: bytes, tables: dict[str, Any]) -> bytes | str:
        try:
            import bandit_cli
            import bandit_cli.fingerprints
        except ImportError as error:
            return f"no usable bandit-regret ({error})"
        if bandit_cli.__version__ != version:
            return f"bandit-regret {bandit_cli.__version__}"
        if bandit_cli.fingerprints.package_digest() != code:
            return f"other code, or another Python, under the version number {version}"
        from bandit_cli.execution.work import advance_remotely

        return advance_remotely(request, tables)

    return advance_block


class Cluster(Backend):
    compiles_here = False

    def __init__(self, client: Any, say: Callable[[str], None]) -> None:
        self._client, self._entry = client, _checked_entry(__version__, package_digest())
        self._tables: dict[str, Any] = {}
        self._futures: set[Any] = set()
        self._threads, self._counted = 0, -float("inf")
        if not self.threads():
            say("The scheduler has no workers yet; waiting for some to join")

    @contextmanager
    def _scheduler(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError):
                raise
            raise RunError(f"lost the Dask scheduler ({error}); finished work is kept") from None

    def threads(self) -> int:
        if time.monotonic() - self._counted > _RECOUNT_SECONDS:
            with self._scheduler():
                self._threads = sum(self._client.nthreads().values())
            self._counted = time.monotonic()
        return self._threads

    def slots(self) -> int:
        """A queue hides the network's delay, and tells an adaptive cluster to grow."""
        return 2 * self.threads() + 1

    def submit(self, task: Task, deliver: Deliver) -> None:
        request, datasets = request_for(task)
        with self._scheduler():
            for dataset in datasets:
                held = self._tables.get(dataset.digest)
                if held is None or held.status != "finished":
                    while not self.threads():
                        time.sleep(0.2)
                    self._tables[dataset.digest] = self._client.scatter(dataset.losses, hash=False)
            tables = {dataset.digest: self._tables[dataset.digest] for dataset in datasets}
            future = self._client.submit(self._entry, request, tables, pure=False)
        self._futures.add(future)
        future.add_done_callback(lambda done: deliver(lambda: self._reply(done)))

    def _reply(self, future: Any) -> Reply:
        self._futures.discard(future)
        try:
            answer = future.result()
        except Exception as error:  # the task itself raises nothing, so this is the cluster's
            raise WorkerLostError(f"its worker was lost ({error!r})") from error
        if isinstance(answer, str):
            fix = "install the same version everywhere"
            raise RunError(f"a worker has {answer}, but this is version {__version__}; {fix}")
        reply: Reply = pickle.loads(answer)
        return reply

    def close(self) -> None:
        if self._client.status == "running":
            with suppress(OSError):
                self._client.cancel(list(self._futures))
        self._futures, self._tables = set(), {}
