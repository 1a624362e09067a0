"""The checks that stand between a build and `latest`. docs/quality.md gives the basis of each threshold."""
