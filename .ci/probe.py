"""The messages of `dev/fixtures/proto/probe.proto`, and the options of a channel on loopback."""

OPTIONS = [("grpc.enable_http_proxy", 0)]


def encode(text):
    """A `probe.Text`: the tag of field 1, the length as a varint, and the text."""
    data = text.encode()
    length, head = len(data), bytearray(b"\x0a")
    while length >= 0x80:
        head.append(length & 0x7F | 0x80)
        length >>= 7
    return bytes(head) + bytes([length]) + data


def decode(message):
    """The text of a `probe.Text` that is shorter than 128 bytes."""
    return message[2:].decode()
