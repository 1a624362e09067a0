"""The program's own version. Each stored format has its own, listed in docs/compatibility.md."""

__version__ = "2.0.0"
