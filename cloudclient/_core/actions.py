"""`call`, for the clouds whose APIs are named actions."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Generic, TypeVar, overload

from pydantic import BaseModel

from .api import ActionApi
from .client import AsyncClient, SyncClient

M = TypeVar("M", bound=BaseModel)
A = TypeVar("A", bound=ActionApi)


class ActionClient(SyncClient, Generic[A]):
    _api: A

    @overload
    def call(
        self,
        service: str,
        action: str,
        *,
        version: str,
        params: Mapping[str, Any] | None = None,
        model: type[M],
        idempotent: bool = False,
    ) -> M: ...
    @overload
    def call(
        self,
        service: str,
        action: str,
        *,
        version: str,
        params: Mapping[str, Any] | None = None,
        model: None = None,
        idempotent: bool = False,
    ) -> Any: ...
    def call(
        self,
        service: str,
        action: str,
        *,
        version: str,
        params: Mapping[str, Any] | None = None,
        model: type[BaseModel] | None = None,
        idempotent: bool = False,
    ) -> Any:
        """Call any action, and return its JSON, or your `model` filled from it.

        Pass `idempotent=True` if the action is safe to send again when it may have arrived.
        """
        return self._driver.run(
            self._api.call(service, action, version, params or {}, model, idempotent)
        )


class AsyncActionClient(AsyncClient, Generic[A]):
    _api: A

    @overload
    async def call(
        self,
        service: str,
        action: str,
        *,
        version: str,
        params: Mapping[str, Any] | None = None,
        model: type[M],
        idempotent: bool = False,
    ) -> M: ...
    @overload
    async def call(
        self,
        service: str,
        action: str,
        *,
        version: str,
        params: Mapping[str, Any] | None = None,
        model: None = None,
        idempotent: bool = False,
    ) -> Any: ...
    async def call(
        self,
        service: str,
        action: str,
        *,
        version: str,
        params: Mapping[str, Any] | None = None,
        model: type[BaseModel] | None = None,
        idempotent: bool = False,
    ) -> Any:
        """Call any action, and return its JSON, or your `model` filled from it.

        Pass `idempotent=True` if the action is safe to send again when it may have arrived.
        """
        return await self._driver.run(
            self._api.call(service, action, version, params or {}, model, idempotent)
        )
