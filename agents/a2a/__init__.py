"""The Agent2Agent protocol, version 1.0, over JSON-RPC."""
