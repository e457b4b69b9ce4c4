"""Minimum-cost flow: on any network, and in the special case of the transportation problem."""
