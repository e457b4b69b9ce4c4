"""What an experiment is made of: trials, their outcomes, and the measures that sum them up."""
