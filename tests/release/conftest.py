import shutil

import pytest

from scripts.rig import Serve

from .support import KEY, V1, V2


@pytest.fixture(scope="package")
def upgraded(tmp_path_factory):
    """Today's service, without keys, on a copy of release 7973f59's data folder."""
    folder = tmp_path_factory.mktemp("upgraded")
    shutil.unpack_archive(V1 / "store.zip", folder / "data")
    settings = {"host": "127.0.0.1", "webhook_hosts": "127.0.0.1", "webhook_secret": "secret"}
    with Serve(folder, retention_days=2, **settings) as serve:
        yield serve


@pytest.fixture(scope="package")
def keyed(upgraded, tmp_path_factory):
    """A second API on the same store, with keys and low limits."""
    limits = {"max_body_mb": 1, "max_unpacked_mb": 2, "max_unit_periods": 100, "max_time_limit_s": 1000}
    folder = tmp_path_factory.mktemp("keyed")
    with Serve(folder, workers=0, redis_url=upgraded.store_url, api_keys=f"other,{KEY}", **limits) as serve:
        serve.http.headers["Authorization"] = f"Bearer {KEY}"
        yield serve


@pytest.fixture(scope="package")
def upgraded_v2(tmp_path_factory):
    """Today's service on a copy of release bcf8d8d's data folder."""
    folder = tmp_path_factory.mktemp("upgraded_v2")
    shutil.unpack_archive(V2 / "store.zip", folder / "data")
    with Serve(folder) as serve:
        yield serve
