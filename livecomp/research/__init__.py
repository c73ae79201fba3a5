"""The paper's objects as tables and figures, and comparisons between pieces. Playing never imports this package."""
