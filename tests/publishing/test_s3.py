"""Against a server on loopback that plays S3, with made-up credentials."""

import sys
import threading
import uuid
from dataclasses import dataclass, field

import pytest

from rdnset.basics.errors import RdnsetError
from rdnset.publishing.publish import publish
from support import rdnset

BOTH = ("latest", "daily")
_DENIED = b"<Error><Code>AccessDenied</Code><Message>Access Denied</Message></Error>"


@dataclass
class Policy:
    """Stands before the server. Without ListBucket, S3 refuses listings and answers 403 for a missing key."""

    server: object
    may_list: bool = True
    unreadable: set[str] = field(default_factory=set)

    def __call__(self, environ, start_response):
        from werkzeug.wrappers import Response

        reply, path = Response.from_app(self.server, environ), environ["PATH_INFO"].strip("/")
        takes_listing = reply.status_code == 404 or "/" not in path
        is_denied = (takes_listing and not self.may_list) or path.rpartition("/")[2] in self.unreadable
        if environ["REQUEST_METHOD"] in ("GET", "HEAD") and is_denied:
            reply = Response(_DENIED, 403)
        return reply(environ, start_response)


@dataclass
class Bucket:
    client: object
    name: str
    policy: Policy

    @property
    def url(self):
        return f"s3://{self.name}/rdn/"

    def files(self):
        self.policy.may_list, self.policy.unreadable = True, set()
        keys = [item["Key"] for item in self.client.list_objects_v2(Bucket=self.name)["Contents"]]
        return {
            key.removeprefix("rdn/"): self.client.get_object(Bucket=self.name, Key=key)["Body"].read() for key in keys
        }


@pytest.fixture
def bucket(monkeypatch):
    import boto3
    from moto.server import create_backend_app
    from werkzeug.serving import make_server

    policy = Policy(create_backend_app("s3"))
    server = make_server("127.0.0.1", 0, policy, threaded=True)
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    variables = {
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{server.port}",
        "AWS_ACCESS_KEY_ID": "test",
        "AWS_SECRET_ACCESS_KEY": "test",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
    }
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    made = Bucket(boto3.client("s3"), f"team-{uuid.uuid4().hex}", policy)
    made.client.create_bucket(Bucket=made.name)
    yield made
    server.shutdown()


@pytest.mark.slow
def test_without_list_bucket_a_bucket_gets_what_a_folder_gets_and_is_thinned_alike(releases, bucket, tmp_path):
    bucket.policy.may_list = False
    for destination in (bucket.url, "out"):
        publish(releases.first, destination, pointers=BOTH)
        publish(releases.second, destination, pointers=BOTH)
    assert "Pruning s3://" in rdnset("prune", bucket.url, "--keep", "1", status=1).err
    bucket.policy.may_list = True
    for destination in (bucket.url, "out"):
        assert rdnset("prune", destination, "--keep", "1", "--json").json["removed"] == [releases.first.version]
    folder = tmp_path / "out"
    assert bucket.files() == {
        p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*") if p.is_file()
    }


@pytest.mark.slow
def test_a_pointer_that_may_not_be_read_is_not_taken_for_a_missing_one(releases, bucket):
    bucket.client.put_object(Bucket=bucket.name, Key="rdn/latest.txt", Body=b"theirs")
    bucket.policy.unreadable = {"latest.txt"}
    with pytest.raises(RdnsetError, match=r"latest\.txt is there, but may not be read"):
        publish(releases.other_target, bucket.url)
    assert bucket.files()["latest.txt"] == b"theirs"
    with pytest.raises(RdnsetError, match="Publishing to s3://misspelt/rdn failed"):
        publish(releases.first, "s3://misspelt/rdn")


@pytest.mark.parametrize(
    ("module", "url", "extra"), [("fsspec", "s3://bucket/rdn", "cloud"), ("psycopg", "postgresql:///db", "postgres")]
)
def test_without_the_extra_it_says_how_to_install_it(releases, monkeypatch, module, url, extra):
    monkeypatch.setitem(sys.modules, module, None)
    assert f'".[{extra}]"' in rdnset("publish", url, "--release", releases.first.path, status=1).err
