"""What a method works with while it runs: the clock, the best plan and bound so far, compiled kernels."""
