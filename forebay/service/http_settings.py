"""The environment's proxy and certificate settings, read for one URL.

httpx reads them all when a client is built, and fails on some that are valid or that the URL never needs.
No message here quotes a value, as a proxy's URL may hold a password.
"""

import os
import ssl
from contextlib import suppress
from importlib.util import find_spec
from ipaddress import ip_address, ip_network
from typing import TypedDict
from urllib.request import getproxies

import httpx


class HttpSettingError(Exception):
    """A setting that this URL needs is unusable. The message names the variable."""


class ClientArguments(TypedDict):
    proxy: httpx.Proxy | None
    verify: ssl.SSLContext
    trust_env: bool


def client_arguments(url: httpx.URL) -> ClientArguments:
    """For an httpx client that calls only this URL's host, and so follows no redirect."""
    # A new context trusts nobody, and plain HTTP does not use it.
    verify = _trusted_certificates() if url.scheme == "https" else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    return ClientArguments(proxy=_proxy(url), verify=verify, trust_env=False)


def proxy_variable(url: httpx.URL) -> str | None:
    """The variable whose proxy this URL goes through, if any."""
    proxies = getproxies()
    if any(_exempts(entry.strip().lower(), url) for entry in proxies.get("no", "").split(",")):
        return None
    return next((f"{scheme.upper()}_PROXY" for scheme in (url.scheme, "all") if proxies.get(scheme)), None)


def _exempts(entry: str, url: httpx.URL) -> bool:
    scheme, _, place = entry.removesuffix("/").rpartition("://")
    if not place or scheme not in ("", "all", url.scheme):
        return False
    with suppress(ValueError):
        return ip_address(url.host) in ip_network(place.replace("[", "").replace("]", ""), strict=False)
    host = f"[{url.host}]" if ":" in url.host else url.host
    port = url.port or (443 if url.scheme == "https" else 80)
    return place == "*" or any(
        name == place or name.endswith("." + place.lstrip("*.")) for name in (host, f"{host}:{port}")
    )


def _proxy(url: httpx.URL) -> httpx.Proxy | None:
    if (variable := proxy_variable(url)) is None:
        return None
    address = getproxies()[variable.removesuffix("_PROXY").lower()]
    proxy = None
    with suppress(httpx.InvalidURL, ValueError):
        proxy = httpx.Proxy(address if "://" in address else f"http://{address}")
    if proxy is None or not proxy.url.raw_host or not 0 <= (proxy.url.port or 0) <= 65535:
        fault = "is not a valid http://, https://, socks5:// or socks5h:// URL: correct it"
    elif proxy.url.scheme.startswith("socks") and not find_spec("socksio"):
        fault = "names a SOCKS proxy: run `pip install 'httpx[socks]'`"
    else:
        return proxy
    raise HttpSettingError(f"{variable} {fault}, or list the host in NO_PROXY")


def _trusted_certificates() -> ssl.SSLContext:
    file, folders = os.environ.get("SSL_CERT_FILE"), os.environ.get("SSL_CERT_DIR")
    # OpenSSL takes a missing folder in silence, and then trusts nobody.
    if folders and not file and not any(map(os.path.isdir, folders.split(os.pathsep))):
        raise HttpSettingError("SSL_CERT_DIR names no folder")
    try:
        return httpx.create_ssl_context()
    except OSError as error:
        if error.filename and error.filename == os.environ.get("SSLKEYLOGFILE"):
            raise HttpSettingError("SSLKEYLOGFILE names a file that cannot be written") from None
        source = "SSL_CERT_FILE" if file else "The certifi package"
        raise HttpSettingError(f"{source} gives no readable file of PEM certificates") from None
