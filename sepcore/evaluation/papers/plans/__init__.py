"""For each experiment, which tables `reproduce` makes, and from which recordings."""
