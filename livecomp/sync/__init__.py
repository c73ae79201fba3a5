"""Following the clocks of other instruments."""
