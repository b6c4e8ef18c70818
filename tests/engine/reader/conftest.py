from tests.engine.virtual_gate import (
    _virtual_sockets_have_no_linger,
    build,
    pytest_asyncio_loop_factories,
)

__all__ = ["_virtual_sockets_have_no_linger", "build", "pytest_asyncio_loop_factories"]
