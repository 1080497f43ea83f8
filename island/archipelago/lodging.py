"""The inside of a Ray actor: one CPU, and the islands that run on it. Several take turns, as they do inline."""

import asyncio
import pickle
from collections import defaultdict

import ray

from decode import jit
from island.archipelago.backend import Backend
from island.archipelago.cpus import keeping_to
from island.archipelago.worker import load_kernels


class Lodging:
    def __init__(self) -> None:
        self._backend: Backend
        self._loading: asyncio.Future[None] | None = None
        self._admitted: defaultdict[int, asyncio.Event] = defaultdict(asyncio.Event)
        self._admitted[0].set()

    def greet(self) -> tuple[str, bool]:
        """The node's id, and whether its kernels are compiled."""
        return ray.get_runtime_context().get_node_id(), jit.is_cached()

    async def load(self) -> None:
        self._loading = self._loading or asyncio.ensure_future(asyncio.to_thread(load_kernels))
        await self._loading

    async def call(self, number: int, setup: bytes | None, index: int, is_new: bool, request: bytes) -> bytes:
        """Calls are numbered from 0, since Ray may deliver them out of order. The first brings the setup.

        The answer is empty if the island was placed anew before the call's turn came.
        """
        await self._admitted[number].wait()
        del self._admitted[number]
        if setup is not None:
            await self.load()
            make_backend, search = pickle.loads(setup)
            with keeping_to(1):
                self._backend = make_backend(search)
        if is_new:
            self._backend.place(index)
        method, arguments = pickle.loads(request)
        call = self._backend.call(index, method, *arguments)
        self._admitted[number + 1].set()
        await asyncio.wait([asyncio.wrap_future(call)])
        if call.cancelled():
            return b""
        return pickle.dumps(self._backend.receive(call), protocol=4)  # as in remote.py, and for the same reason
