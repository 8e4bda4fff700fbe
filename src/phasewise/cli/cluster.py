"""The options --workers and --scheduler, and the executor that they stand for."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from typing import TYPE_CHECKING

import click

from phasewise.cli import running, shared
from phasewise.errors import PhasewiseError

if TYPE_CHECKING:
    from concurrent.futures import Executor

_EXTRA = 'the extra "dask" (in a clone: pip install ".[dask]")'
_SECONDS_TO_CONNECT = 10
_SECONDS_FOR_A_WORKER = 60

options = shared.together(
    click.option(
        "--workers",
        type=click.IntRange(min=1),
        metavar="N",
        help="Run on N processes of a local Dask cluster; without Dask, on N threads.",
    ),
    click.option(
        "--scheduler", metavar="ADDRESS", help="Run on the Dask cluster with this scheduler."
    ),
)


def check_usage(workers: int | None, scheduler: str | None) -> None:
    if workers and scheduler is not None:
        raise click.UsageError("give --workers or --scheduler, not both")
    if scheduler is not None and not scheduler.strip():
        raise click.BadParameter("the address is empty", param_hint="--scheduler")


@contextmanager
def executor(
    workers: int | None, scheduler: str | None, progress: running.Progress
) -> Iterator["Executor | None"]:
    """None if neither option is given."""
    if not (workers or scheduler):
        yield None
    elif find_spec("distributed"):
        progress("starting Dask")
        with ExitStack() as stack:
            yield _on_dask(workers, scheduler, stack, progress)
    elif scheduler:
        raise PhasewiseError(f"--scheduler needs {_EXTRA}")
    else:
        from concurrent.futures import ThreadPoolExecutor

        running.say(f"notice: the workers are threads; for processes, install {_EXTRA}")
        with ThreadPoolExecutor(workers) as pool:
            yield pool


def _on_dask(
    workers: int | None, scheduler: str | None, stack: ExitStack, progress: running.Progress
) -> "Executor":
    from distributed import Client

    address = scheduler or _local_cluster(workers, stack)
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise PhasewiseError(f"cannot reach a Dask scheduler at {scheduler!r}: {error}") from None
    stack.enter_context(client)
    progress("waiting for a Dask worker")
    try:
        client.wait_for_workers(1, timeout=_SECONDS_FOR_A_WORKER)
    except TimeoutError:
        raise PhasewiseError(f"the Dask scheduler at {scheduler!r} has no workers") from None
    found: Executor = client.get_executor(pure=False)
    return found


def _local_cluster(workers: int | None, stack: ExitStack) -> object:
    import logging

    import dask.config
    from distributed import LocalCluster

    # Dask has its workers hand memory back at once, which makes every large array a system call.
    key = "distributed.nanny.pre-spawn-environ"
    kept = {name: value for name, value in dask.config.get(key).items() if "MALLOC" not in name}
    stack.enter_context(dask.config.set({key: kept}))
    return stack.enter_context(
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            memory_limit=0,  # --memory is the budget
            silence_logs=logging.CRITICAL,
        )
    )
