"""The methods of Kim, Choi and Lee (2009). A solution is the site of each source that has waste."""
