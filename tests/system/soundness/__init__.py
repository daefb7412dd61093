"""Random programs, and a judge of whether their values fit their stubs."""
