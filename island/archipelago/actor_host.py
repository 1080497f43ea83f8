"""An actor host is the inside of a Ray actor. It runs islands on one CPU, and several take turns as they do inline."""

import asyncio
import pickle
from collections import defaultdict

import ray

from decode import jit
from island.archipelago.backend import Backend
from island.archipelago.cpus import keeping_to
from island.archipelago.worker import load_kernels
from island.evolution.warm_up import USUAL_PARTS, parts_for


class ActorHost:
    def __init__(self) -> None:
        self._backend: Backend
        self._loading: asyncio.Future[None] | None = None
        self._admitted: defaultdict[int, asyncio.Event] = defaultdict(asyncio.Event)
        self._admitted[0].set()

    def node_info(self) -> tuple[str, bool]:
        """Return the node's id, and whether its kernels are compiled."""
        return ray.get_runtime_context().get_node_id(), jit.is_cached(*USUAL_PARTS)

    async def load(self) -> None:
        self._loading = self._loading or asyncio.ensure_future(asyncio.to_thread(load_kernels, USUAL_PARTS))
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
            if more := [part for part in parts_for(search.problem, search.options) if part not in USUAL_PARTS]:
                await asyncio.to_thread(load_kernels, more)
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
        # This is `remote.PROTOCOL`, which keeps arrays writable.
        return pickle.dumps(self._backend.receive(call), protocol=4)
