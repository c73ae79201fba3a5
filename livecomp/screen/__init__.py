"""The terminal screen. It runs in a process of its own, and knows the engine only through `protocol.messages`."""
