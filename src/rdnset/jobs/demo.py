"""`demo`: the whole flow on the bundled synthetic sample."""

from pathlib import Path

from rdnset.archive.store import Archive
from rdnset.basics.errors import RdnsetError
from rdnset.catalog.series import SERIES
from rdnset.config.options import BuildOptions
from rdnset.config.settings import Settings
from rdnset.jobs.building import BuildResult, build
from rdnset.jobs.importing import import_files


def sample_folder() -> Path:
    """Inside the package when installed from a wheel, and at the top of a checkout otherwise."""
    package = Path(__file__).parent.parent
    return package / "sample_data" if (package / "sample_data").is_dir() else package.parent.parent / "sample_data"


def demo(data_dir: str | None) -> BuildResult:
    """RDNSET_DATA_DIR and rdnset.toml are for real data, and are not read."""
    folder = Path(data_dir or "rdnset-demo").expanduser().absolute()
    while (archive := Archive(folder)).entries and not archive.is_synthetic:
        folder /= "demo"
    settings = Settings(
        folder, series_off=frozenset(name for name, series in SERIES.items() if not series.on_by_default)
    )
    for file in import_files(settings, [sample_folder()]).files:
        if file.error:
            raise RdnsetError(f"The sample file {file.file} cannot be used: {file.error} Install rdnset again.")
    return build(settings, BuildOptions(reduced=True, quarters=True))
