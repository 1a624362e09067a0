"""PGE DataHub, which holds a copy of Fixing I."""
