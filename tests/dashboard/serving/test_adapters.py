"""The join address, on machines that are described here. No socket is opened."""

import socket
from types import SimpleNamespace

import psutil
import pytest

from isingchain_dashboard.serving.adapters import network_addresses

CARD = "a4-c3-f0-11-22-33"
WIFI = ("Wi-Fi", "10.20.3.77", CARD)
VIRTUAL = [
    ("VirtualBox Host-Only Network", "192.168.56.1", CARD),
    ("Ethernet 2", "192.168.56.1", "0A-00-27-00-00-0C"),
    ("vboxnet0", "192.168.56.1", "0a:00:27:00:00:00"),
    ("VMware Network Adapter VMnet8", "192.168.80.1", "00-50-56-C0-00-08"),
    ("Ethernet 3", "192.168.80.1", "00-50-56-C0-00-01"),
    ("vEthernet (WSL (Hyper-V firewall))", "172.29.16.1", "00-15-5D-01-02-03"),
    ("docker0", "172.17.0.1", CARD),
    ("bridge100", "192.168.64.1", CARD),
    ("Ethernet 4", "10.99.0.14", "00-05-9A-3C-7A-00"),
    ("OpenVPN TAP-Windows6", "10.8.0.6", CARD),
    ("campus", "10.7.0.2", None),
    ("tailscale0", "100.101.2.3", None),
    ("Ethernet", "169.254.8.9", CARD),
]


@pytest.fixture
def addresses_with(monkeypatch):
    def addresses(*adapters, down=()):
        table = {}
        for name, address, hardware in [("lo", "127.0.0.1", CARD), *adapters]:
            table[name] = [SimpleNamespace(family=socket.AF_INET, address=address)]
            if hardware:
                table[name].append(SimpleNamespace(family=psutil.AF_LINK, address=hardware))
        status = {name: SimpleNamespace(isup=name not in down) for name in table}
        monkeypatch.setattr(psutil, "net_if_addrs", lambda: table)
        monkeypatch.setattr(psutil, "net_if_stats", lambda: status)
        return network_addresses(socket.AF_INET)

    return addresses


@pytest.mark.parametrize("adapter", VIRTUAL, ids=lambda adapter: adapter[0])
def test_a_doubtful_adapter_is_named_only_if_there_is_no_other(addresses_with, adapter):
    assert addresses_with(adapter, WIFI) == ["10.20.3.77"]
    assert addresses_with(adapter, WIFI, down=["Wi-Fi"]) == [adapter[1]]


def test_a_virtual_machine_names_its_own_adapter(addresses_with):
    guest = ("enp0s3", "10.20.3.78", "08:00:27:aa:bb:cc")
    assert addresses_with(("docker0", "172.17.0.1", CARD), guest) == ["10.20.3.78"]


def test_a_network_of_the_machines_own_comes_last(addresses_with):
    assert addresses_with(("eth1", "192.168.9.1", CARD), WIFI) == ["10.20.3.77", "192.168.9.1"]
    inner = ("vEthernet (Default Switch)", "172.20.0.1", CARD)
    outer = ("vEthernet (External)", "10.20.3.77", CARD)  # Hyper-V has taken over the real one
    assert addresses_with(inner, outer)[0] == "10.20.3.77"
