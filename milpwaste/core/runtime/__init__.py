"""What a method works with while it runs: its options, the clock, and the best plan and bound so far."""
