"""The optional extras `forecast`, `models` and `nets`."""

from collections.abc import Iterable
from importlib import import_module

from rdnset.basics.errors import RdnsetError

_PACKAGES = {"sklearn": "scikit-learn"}


def require(modules: Iterable[str], purpose: str, extra: str = "models") -> None:
    """Fail before any work is done, not at the first import in the middle of it."""
    for module in modules:
        try:
            import_module(module)
        except ImportError as error:
            raise RdnsetError(
                f"{purpose} needs {_PACKAGES.get(module, module)}, from the extra rdnset[{extra}] ({error}). "
                f'Install it with `pip install ".[{extra}]"` in rdnset\'s checkout, '
                f'or `pip install "rdnset[{extra}] @ git+URL"` with the URL of its repository.'
            ) from None
