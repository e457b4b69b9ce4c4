"""Rank-1 cuts on the clusters, and the search for those that a solution breaks."""
