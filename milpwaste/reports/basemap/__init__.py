"""What lies under a plan on a map: land, water and borders, and the user's own lines."""
