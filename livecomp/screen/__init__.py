"""The terminal screen. It runs in a process of its own, and knows the engine only through `live.screen_messages`."""
