"""What the kernel does with a connection whose process has gone."""

import asyncio
import socket

import pytest

from uhfkit.link.port import open_link


@pytest.mark.parametrize("orderly", [False, True])
async def test_only_an_orderly_close_lets_the_kernel_go_on_sending(orderly):
    loop = asyncio.get_running_loop()
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        link = await open_link(f"socket://127.0.0.1:{server.getsockname()[1]}", 0)
        reader, _ = await loop.sock_accept(server)
        with reader:
            if orderly:
                await link.close()
                assert await loop.sock_recv(reader, 1) == b""
            else:
                link._transport.abort()  # noqa: SLF001 - closes the descriptor, as dying does
                with pytest.raises(ConnectionResetError):
                    await loop.sock_recv(reader, 1)
