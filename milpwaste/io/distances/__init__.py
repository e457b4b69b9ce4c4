"""The distances of each leg: from a table, from roads or from coordinates."""
