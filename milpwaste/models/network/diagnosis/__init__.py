"""Why a study has no plan. obstacles.py proves it by arithmetic, and remedies.py asks a solver what would help."""
