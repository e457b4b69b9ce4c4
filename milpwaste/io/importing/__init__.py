"""`import`: an instance from files that were not made for milpwaste."""
