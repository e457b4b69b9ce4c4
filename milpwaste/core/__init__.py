"""What is asked: each model's tables, its instance, and the checker that prices a plan."""
