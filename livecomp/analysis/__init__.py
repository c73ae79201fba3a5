"""From a melody to its network, cycles and overlap matrix. Playing never imports this package."""
