"""This machine's network adapters, and which of them a class can reach."""

import ipaddress
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import psutil

# Virtual machines, containers and VPNs add adapters that lead to no classroom. Linux and macOS name
# them by a prefix, and Windows by their maker.
_VIRTUAL_PREFIXES = (
    *("docker", "br-", "veth", "cni", "podman", "flannel", "lxc", "lxd"),
    *("virbr", "vmnet", "vmenet", "vboxnet", "vnic", "bridge1"),
    *("tun", "utun", "tap", "ppp", "ipsec", "wg", "zt", "cscotun", "gpd"),
)
_VIRTUAL_WORDS = (
    *("virtualbox", "vmware", "hyper-v", "wsl", "loopback"),
    *("vpn", "wireguard", "tailscale", "zerotier", "hamachi", "nordlynx"),
)
# Windows may call one just "Ethernet 2". Its hardware address still tells the maker: VirtualBox,
# VMware, Cisco's VPN, GlobalProtect, Fortinet. A guest's only adapter has none of these.
_VIRTUAL_HARDWARE = (
    "0a:00:27",
    "00:50:56:c0",
    "00:05:9a:3c:7a",
    "02:50:41",
    "00:09:0f:aa",
    "00:09:0f:fe",
)


@dataclass(frozen=True)
class _Candidate:
    address: ipaddress.IPv4Address | ipaddress.IPv6Address
    is_virtual: bool

    @property
    def is_on_real_network(self) -> bool:
        # An adapter gives itself a link-local address when no network has answered it.
        return not self.is_virtual and not self.address.is_link_local

    def doubts(self) -> tuple[bool, bool, bool]:
        """The signs that no class is behind this address, the gravest first."""
        is_router = self.address.packed[-1] == 1  # as a machine is for its own virtual networks
        return self.is_virtual, self.address.is_link_local, is_router


def network_addresses(family: int) -> list[str]:
    """List the addresses at which other machines may reach this one, the likeliest first.

    `family` is `socket.AF_INET` or `socket.AF_INET6`. Doubtful addresses are listed only if there
    is no other.
    """
    live = {name for name, status in psutil.net_if_stats().items() if status.isup}
    candidates = []
    for name, entries in psutil.net_if_addrs().items():
        if name not in live:
            continue
        for entry in entries:
            if entry.family == family and _can_be_opened(entry.address):
                address = ipaddress.ip_address(entry.address)
                candidates.append(_Candidate(address, _is_virtual(name, entries)))
    real = [candidate for candidate in candidates if candidate.is_on_real_network]
    return [str(each.address) for each in sorted(real or candidates, key=_Candidate.doubts)]


def _can_be_opened(text: str) -> bool:
    """Tell whether a browser on another machine could open this address."""
    address = ipaddress.ip_address(text)
    needs_zone = address.version == 6 and address.is_link_local
    return not (address.is_loopback or needs_zone)


def _is_virtual(name: str, entries: Sequence[Any]) -> bool:
    """Tell from an adapter's name and its addresses, as psutil gives them, if it is virtual."""
    name = name.lower()
    if name.startswith(_VIRTUAL_PREFIXES) or any(word in name for word in _VIRTUAL_WORDS):
        return True
    hardware = [entry.address for entry in entries if entry.family == psutil.AF_LINK]
    if not hardware:  # a tunnel
        return True
    return hardware[0].lower().replace("-", ":").startswith(_VIRTUAL_HARDWARE)
