"""A plan for readers who have never heard of a solver: plain sentences, and tables by town and by site."""
