"""The simulated annealing of Asefi, Lim and Maghrebi (2017)."""
