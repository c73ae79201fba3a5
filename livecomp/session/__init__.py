"""A live performance: the engine with its ports, its screen and its recorder."""
