"""The methods of Chang and Yang (2013): harmony search, and the genetic algorithm that they compare it with."""
