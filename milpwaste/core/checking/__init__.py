"""The tools that each model's checker is written with, and the arithmetic that proves an instance infeasible."""
