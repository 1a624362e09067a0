"""The checks that stand between a build and `latest`. docs/checks.md gives the basis of each threshold."""
