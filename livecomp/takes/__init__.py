"""Recording a performance, and playing it again from its list of commands."""
