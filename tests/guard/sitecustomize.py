"""Refuses every socket but loopback. The tests run this file, and put its folder on the path of their subprocesses."""

import ipaddress
import sys


def _is_loopback(host):
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host in (None, "localhost", b"localhost")


def _refuse_other_hosts(event, arguments):
    if event in ("socket.connect", "socket.sendto", "socket.sendmsg") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    elif event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = arguments[0]
    else:
        return
    if not _is_loopback(host):
        raise RuntimeError(f"The tests may use loopback only, not {host}")


sys.addaudithook(_refuse_other_hosts)
