"""Plants that a user holds open or closed, and plans that a user types."""
