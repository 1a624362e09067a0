"""The optional extra `models`."""

from collections.abc import Iterable
from importlib import import_module

from rdnset.errors import RdnsetError

_PACKAGES = {"sklearn": "scikit-learn"}


def require(modules: Iterable[str], purpose: str) -> None:
    """Fail before any work is done, not at the first import in the middle of it."""
    for module in modules:
        try:
            import_module(module)
        except ImportError as error:
            raise RdnsetError(
                f"{purpose} needs {_PACKAGES.get(module, module)}, from the extra rdnset[models] ({error}). "
                'Install it with `pip install ".[models]"` in rdnset\'s checkout, '
                'or `pip install "rdnset[models] @ git+URL"` with the URL of its repository.'
            ) from None
