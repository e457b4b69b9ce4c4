"""What all models share: table declarations, instances, plans, results, the checker's tools, and the run."""
