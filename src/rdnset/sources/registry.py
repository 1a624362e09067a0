"""What the providers' folders offer, gathered from those that catalog/providers.py lists.

A folder's parser.py has the files that `import` takes, and its feeds.py has the requests that `fetch` sends.
"""

from importlib import import_module
from typing import Any

from rdnset.catalog.providers import FOLDERS


def gathered(module: str, name: str) -> tuple[Any, ...]:
    """The items of that tuple in that module of every folder. A folder that has no such items can leave it out."""
    modules = [import_module(f"rdnset.sources.{folder}.{module}") for folder in FOLDERS]
    return tuple(item for each in modules for item in getattr(each, name, ()))
