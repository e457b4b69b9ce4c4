"""What is wrong with a network's tables, what they leave unused, and what they say in short."""
