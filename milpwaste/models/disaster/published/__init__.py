"""The swarm and the differential evolution of Boonmee, Arimura and Asada (2018), on their shared decoder."""
