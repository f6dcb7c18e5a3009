"""The request methods as type checkers see them on Huawei: no `action`, `version` or `check`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..._client.request_methods import AsyncRequestMethods, RequestMethods
from .api import HuaweiApi

if TYPE_CHECKING:
    from collections.abc import AsyncIterator, Iterator
    from contextlib import AbstractAsyncContextManager, AbstractContextManager

    import httpx
    from typing_extensions import Unpack

    from ..._client.request_builder import RestOptions
    from ..._client.request_methods import T
    from ..._paging.styles import Paging


class HuaweiMethods(RequestMethods[HuaweiApi]):
    if TYPE_CHECKING:

        def request(  # type: ignore[override]
            self,
            method: str,
            path: str,
            *,
            service: str,
            model: type[T] | None = None,
            **options: Unpack[RestOptions],
        ) -> T: ...
        def stream(  # type: ignore[override]
            self, method: str, path: str, *, service: str, **options: Unpack[RestOptions]
        ) -> AbstractContextManager[httpx.Response]: ...
        def iter_request(  # type: ignore[override]
            self,
            method: str,
            path: str,
            *,
            service: str,
            items: str,
            paging: Paging,
            model: type[T] | None = None,
            **options: Unpack[RestOptions],
        ) -> Iterator[T]: ...


class AsyncHuaweiMethods(AsyncRequestMethods[HuaweiApi]):
    if TYPE_CHECKING:

        async def request(  # type: ignore[override]
            self,
            method: str,
            path: str,
            *,
            service: str,
            model: type[T] | None = None,
            **options: Unpack[RestOptions],
        ) -> T: ...
        def stream(  # type: ignore[override]
            self, method: str, path: str, *, service: str, **options: Unpack[RestOptions]
        ) -> AbstractAsyncContextManager[httpx.Response]: ...
        def iter_request(  # type: ignore[override]
            self,
            method: str,
            path: str,
            *,
            service: str,
            items: str,
            paging: Paging,
            model: type[T] | None = None,
            **options: Unpack[RestOptions],
        ) -> AsyncIterator[T]: ...
