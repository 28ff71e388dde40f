"""Blocks of policies sent to Dask workers, when the `scheduler` setting gives an address."""

import hashlib
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from xlmodel.basis.blocks import Submit, cluster
from xlmodel.models.model import Inputs
from xlmodel.tables.problems import InputError, Place, refusal
from xlmodel.tables.settings import Settings
from xlmodel.tables.words import say
from xlmodel.version import VERSION

CONNECT_SECONDS = 10
NO_WORKER_SECONDS = 30
"""How long to wait for a worker, at the start or after the last one is lost."""
PIECE_BYTES = 2**22
"""Dask warns of a task over 10 MB."""


class OtherBuildError(RuntimeError):
    """Raised on a worker, with its own build."""


@cache
def build() -> str:
    """What must be the same on every machine for the results to be."""
    package = Path(__file__).parents[1]
    source = "".join(path.read_text(encoding="utf-8") for path in sorted(package.rglob("*.py")))
    digest = hashlib.sha256(source.encode()).hexdigest()[:8]
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numba", "numpy"))
    return f"xlmodel {VERSION} ({digest}), {libraries}"


def _run(wanted: str, work: list[bytes], block: bytes) -> Any:
    """On a worker. Dask gets bytes, since it would rebuild any tuple that it can see into."""
    if build() != wanted:
        raise OtherBuildError(build())
    return pickle.loads(b"".join(work))(pickle.loads(block))


class _Workers:
    def __init__(self, client: Any, place: Place) -> None:
        self.client, self.place = client, place

    def _other_build(self, worker: str, theirs: str) -> InputError:
        message = say(
            "The worker {worker} has {theirs}, and this machine {ours}. Install the same on both.",
            worker=worker,
            theirs=theirs,
            ours=build(),
        )
        return refusal(self.place, message)

    def await_one(self) -> int:
        """The number of threads, once there is a worker."""
        deadline = time.monotonic() + NO_WORKER_SECONDS
        while not (threads := sum(self.client.nthreads().values())):
            if time.monotonic() > deadline:
                raise refusal(
                    self.place, say("This scheduler has no worker. Start one with dask worker.")
                )
            time.sleep(0.2)
        return threads

    def check_builds(self) -> None:
        def ask() -> str:  # A nested function travels whole, so a worker without xlmodel answers.
            try:
                from xlmodel.models.cluster import build
            except ImportError:
                return "no xlmodel"
            return build()

        self.await_one()
        for worker, theirs in self.client.run(ask, on_error="ignore").items():
            if theirs != build():
                raise self._other_build(worker, theirs)

    def _result(self, future: Any) -> Any:
        while True:
            try:
                return future.result(timeout=2)
            except TimeoutError:
                self.await_one()
            except OtherBuildError as error:  # It joined after the others were checked.
                raise self._other_build(say("that has just joined"), str(error)) from None

    @contextmanager
    def __call__(self, work: Callable[[Any], Any]) -> Iterator[tuple[Submit, int]]:
        # The work is a task's result rather than scattered data, which would die with its worker.
        whole = pickle.dumps(work)
        pieces = (whole[start : start + PIECE_BYTES] for start in range(0, len(whole), PIECE_BYTES))
        shared = [self.client.submit(bytes, piece, pure=False) for piece in pieces]

        def submit(block: Any) -> Callable[[], Any]:
            future = self.client.submit(_run, build(), shared, pickle.dumps(block), pure=False)
            return partial(self._result, future)

        yield submit, 8 * self.await_one()


def local(inputs: Inputs) -> Inputs:
    return replace(inputs, settings=inputs.settings.without("scheduler"))


@contextmanager
def on_scheduler(settings: Settings) -> Iterator[None]:
    """Within this, blocks go to the workers of the scheduler that the settings name, if any."""
    address = settings.get("scheduler")
    if not address or cluster.get():
        yield
        return
    place = settings.place("scheduler")
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        message = say('A scheduler needs Dask. Install it: pip install "dask[distributed]".')
        raise refusal(place, message) from None
    with ExitStack() as stack:
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError):
            message = say(
                "No scheduler answers at {address}. Start dask scheduler, or mend the address.",
                address=address,
            )
            raise refusal(place, message) from None
        workers = _Workers(stack.enter_context(client), place)
        stack.callback(cluster.reset, cluster.set(workers))
        try:
            workers.check_builds()
            yield
        except (OSError, CancelledError, KilledWorker) as error:
            message = say("The cluster failed: {reason}. Check it, and run again.", reason=error)
            raise refusal(place, message) from None
