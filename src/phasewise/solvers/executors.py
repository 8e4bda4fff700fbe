"""Runs jobs on any `concurrent.futures.Executor`, and gives their results in order."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar

from phasewise.diagram.engine import cores
from phasewise.errors import ModelError, PhasewiseError

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

Value = TypeVar("Value")


def checked(given: Any) -> "Executor | None":
    """A Dask client stands for its executor."""
    if hasattr(given, "get_executor"):
        given = given.get_executor(pure=False)
    if given is not None and not callable(getattr(given, "submit", None)):
        raise ModelError(
            f"executor must be a concurrent.futures.Executor or a Dask client, not {given!r:.60}"
        )
    executor: Executor | None = given
    return executor


def width(executor: Any) -> int:
    """How many jobs it runs at once, as far as that can be told. No answer depends on this."""
    if hasattr(client := getattr(executor, "_client", None), "nthreads"):
        if client.status == "closed":  # type: ignore[union-attr]
            raise RuntimeError("the Dask client is closed")
        return max(sum(client.nthreads().values()), 1)  # type: ignore[union-attr]
    return int(getattr(executor, "_max_workers", None) or cores())


def in_order(
    jobs: Iterable[Callable[[], Value]], executor: "Executor | None", ahead: int = 0
) -> Generator[Value, None, None]:
    """At most `ahead` jobs are under way, by default two for each worker. Closing cancels them."""
    if executor is None:
        yield from (job() for job in jobs)
        return
    waiting = iter(jobs)
    pending: deque[Future[Value]] = deque()
    try:
        ahead = ahead or 2 * width(executor)
        while True:
            pending.extend(executor.submit(job) for job in islice(waiting, ahead - len(pending)))
            if not pending:
                return
            yield pending[0].result()
            pending.popleft()
    except (PhasewiseError, MemoryError):
        raise
    except Exception as error:
        raise PhasewiseError(
            f"the executor could not finish the work, so there is no answer: "
            f"{type(error).__name__}: {error}"
        ) from error
    finally:
        for future in pending:
            future.cancel()
