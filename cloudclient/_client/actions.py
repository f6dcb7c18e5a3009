"""`call`, for the clouds where each call names an action."""

from __future__ import annotations

from typing import Any

from typing_extensions import TypeVar, Unpack

from .api import ActionApi, CallOptions
from .base import AsyncClient, SyncClient

T = TypeVar("T", default=Any)
A = TypeVar("A", bound=ActionApi)


class ActionClient(SyncClient[A]):
    def call(
        self,
        service: str,
        action: str,
        *,
        version: str,
        model: type[T] | None = None,
        **options: Unpack[CallOptions],
    ) -> T:
        """Call any action, and return its JSON, or your `model` filled from it.

        Pass `idempotent=True` if the action is safe to send again when it may have arrived.
        """
        return self._driver.run(self._api.call(service, action, version, model, options))


class AsyncActionClient(AsyncClient[A]):
    async def call(
        self,
        service: str,
        action: str,
        *,
        version: str,
        model: type[T] | None = None,
        **options: Unpack[CallOptions],
    ) -> T:
        """Call any action, and return its JSON, or your `model` filled from it.

        Pass `idempotent=True` if the action is safe to send again when it may have arrived.
        """
        return await self._driver.run(self._api.call(service, action, version, model, options))
