"""What a file is, when it is neither pcap nor pcapng."""

_CAPTURES = {
    b"snoop\0": "a snoop capture",
    b"GMBU": "a Network Monitor capture",
    b"RTSS": "a Network Monitor capture",
    b"XCP\0": "a NetXRay or Sniffer capture",
    b"TRSNIFF": "a Sniffer capture",
    b"\x7fver": "a Peek capture",
    b"iptrace": "an iptrace capture",
    b"\x34\xcd\xb2\xa1": "a modified pcap",
    b"\xa1\xb2\xcd\x34": "a modified pcap",
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
    b"\x04\x22\x4d\x18": "compressed with lz4",
}
_ARCHIVES = {b"BZh": "bzip2", b"\xfd7zXZ": "xz", b"PK\x03\x04": "zip"}
_LAST_ERF_TYPE = 48


def refusal(beginning: bytes) -> str:
    """Why a file with these first 16 octets is not read, and what to do about it."""
    for magic, name in _ARCHIVES.items():
        if beginning.startswith(magic):
            return f"it is compressed with {name}; unpack it first"
    names = [name for magic, name in _CAPTURES.items() if beginning.startswith(magic)]
    if names or _may_be_erf(beginning):
        found = f"it is {names[0]}" if names else "it looks like an ERF capture"
        return f"{found}; convert it with `editcap -F pcapng IN OUT`"
    return f"it begins with {beginning[:4].hex(' ')}" if beginning else "it is empty"


def _may_be_erf(record: bytes) -> bool:
    """ERF has no file header. A record has a time, a type, flags, its length, and the packet's."""
    if len(record) < 16 or (record.isascii() and record.decode().isprintable()):
        return False
    size, packet = int.from_bytes(record[10:12]), int.from_bytes(record[14:16])
    return 0 < record[8] & 0x7F <= _LAST_ERF_TYPE and 16 < size < 2**14 and packet < 2**14
