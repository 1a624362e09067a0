"""The recipe of docs/development.md: a provider is one new folder and one line."""

import shutil
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import pytest

from fetch_support import only
from formats import FIXTURES
from rdnset.sources import PARSER_VERSION
from support import GUARD, ROOT, in_a_process


@pytest.mark.slow
def test_a_made_up_provider_is_fetched_imported_ranked_and_credited():
    package = shutil.copytree(ROOT / "src/rdnset", Path("copy/rdnset").absolute())
    shutil.copytree(FIXTURES / "made-up-provider", package / "sources/kantor")
    registry = package / "catalog/providers.py"
    registry.write_text(registry.read_text().replace('    "nbp",\n', '    "nbp",\n    "kantor",\n'))

    def run(*arguments):
        done = in_a_process(*arguments, env=environment)
        assert done.status == 0, done.err
        return done

    only()
    Path("kantor.example").mkdir()
    Path("kantor.example/rates.csv").write_text("Day,Euro mid\n2025-01-20,4.25\n2025-01-21,4.26\n")
    Path("nbp.json").write_text('{"code": "EUR", "rates": [{"effectiveDate": "2025-01-22", "mid": 4.3}]}')
    Path("saved.csv").write_text("Day;Euro mid\n22.01.2025;4,27\n")
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=Path.cwd())) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        mirror = f"http://127.0.0.1:{server.server_port}"
        environment = {"PYTHONPATH": f"{package.parent}:{GUARD}", "RDNSET_MIRROR": mirror, "RDNSET_PACE": "0"}
        run("fetch", "fx", "--start", "2025-01-20", "--end", "2025-01-21")
        server.shutdown()
    run("import", "saved.csv", "nbp.json")
    release = run("build", "--start", "2025-01-20", "--end", "2025-01-22", "--json")
    assert list(release.table("extras")["pln_eur"][12::24]) == [4.25, 4.26, 4.27]
    assert "Exchange rates: Kantor." in (release.path / "README.md").read_text()
    assert not Path(f"rdnset-data/cache/parser-{PARSER_VERSION}").exists()  # the changed code has caches of its own
