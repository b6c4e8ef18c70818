from tests.engine.bridge.conftest import _processes_share_bytecode, site

__all__ = ["_processes_share_bytecode", "site"]
