"""What if: sweeps, today's network against the optimum, and the next best designs."""
