"""Musical vocabulary that every stage shares. It depends on nothing else in livecomp."""
