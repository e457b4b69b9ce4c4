"""The files of the published benchmark sets: streams of numbers, in a layout that `--format` names."""
