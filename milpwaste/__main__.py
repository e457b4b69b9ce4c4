"""`python -m milpwaste`."""

from milpwaste.cli import main

main()
