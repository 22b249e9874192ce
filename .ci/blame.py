"""Whose fault the server takes each failure of a grpcio client for, in its log and in its counter.

The server is `dev/fleet/examples/gateway.rs`, and `dev/fixtures/src/gateway.rs` has its upstreams.
"""

import collections
import http.client
import json
import queue
import re
import subprocess
import sys
import threading
import unittest

import grpc
from grpc import StatusCode

from probe import OPTIONS, decode, encode

SERVER = "cargo run --quiet --package fleet --example gateway"
LEVELS = {"client": "WARN", "server": "ERROR"}

UPLOADER = """
import sys, threading, grpc, probe
def texts():
    yield sys.argv[2]
    threading.Event().wait()
grpc.insecure_channel(sys.argv[1], probe.OPTIONS).stream_unary("/probe.Probe/Upload", probe.encode)(texts())
"""


class Blame(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        server = subprocess.Popen(SERVER.split(), stdout=subprocess.PIPE, text=True)
        cls.enterClassContext(server)
        cls.addClassCleanup(server.kill)
        cls.address, cls.metrics = server.stdout.readline().split()
        cls.channel = cls.enterClassContext(grpc.insecure_channel(cls.address, OPTIONS))
        cls.log = queue.Queue()
        read = lambda: [cls.log.put(json.loads(line)) for line in server.stdout]
        threading.Thread(target=read, daemon=True).start()

    def setUp(self):
        self.counted = self.counters()

    def counters(self):
        connection = http.client.HTTPConnection(self.metrics)
        connection.request("GET", "/")
        totals = collections.Counter()
        for fault, count in re.findall(r'fault="(\w+)"} (\d+)', connection.getresponse().read().decode()):
            totals[fault] += int(count)
        connection.close()
        return totals

    def next_event(self, wanted=lambda event: event["target"] == "wrap_error"):
        while not wanted(event := self.log.get(timeout=30)):
            pass
        return event

    def assert_blamed(self, fault):
        """Checks the next event's level, and that the counters have gained just that failure."""
        event = self.next_event()
        self.assertEqual(event["level"], LEVELS[fault], event)
        before, self.counted = self.counted, self.counters()
        self.assertEqual(self.counted - before, {fault: 1})
        return event

    def assert_fails(self, call, request, code, fault, **options):
        with self.assertRaises(grpc.RpcError) as caught:
            call(request, timeout=30, **options)
        self.assertEqual(caught.exception.code(), code)
        return self.assert_blamed(fault)

    def unary(self, text, code, fault, method="/probe.Probe/Unary", **options):
        return self.assert_fails(self.channel.unary_unary(method, encode, decode), text, code, fault, **options)

    def test_a_method_or_a_service_that_the_server_lacks(self):
        for method in ["/probe.Probe/Guess", "/probe.Guess/Unary"]:
            self.unary("a", StatusCode.UNIMPLEMENTED, "client", method)
        for look_alike in ["upstream: unknown method", "handler: unimplemented"]:
            self.unary(look_alike, StatusCode.UNIMPLEMENTED, "server")

    def test_an_encoding_that_the_server_lacks(self):
        self.unary("a" * 999, StatusCode.UNIMPLEMENTED, "client", compression=grpc.Compression.Gzip)
        self.unary("upstream: unknown encoding", StatusCode.UNIMPLEMENTED, "server")

    def test_a_missing_request_message(self):
        call = self.channel.stream_unary("/probe.Probe/Unary")
        own = self.assert_fails(call, iter([]), StatusCode.INTERNAL, "client")
        passed_on = self.unary("upstream: missing message", StatusCode.INTERNAL, "server")
        self.assertEqual(own["message"], passed_on["message"])

    def test_a_cancel_in_mid_upload(self):
        # Sent as a stream that stays open, so that the cancel always comes before the message.
        texts = queue.Queue()
        self.addCleanup(texts.put, None)
        call = self.channel.stream_unary("/probe.Probe/Unary").future(iter(texts.get, None))
        # Streams open in order, so after this answer the server has the other one too.
        self.channel.unary_unary("/probe.Probe/Unary", encode, decode)("a", timeout=30)
        call.cancel()
        self.assertIn("Missing request message.", self.assert_blamed("client")["message"])

    def test_a_client_that_dies_and_an_upstream_that_dies(self):
        events = []
        for text, fault in [("a", "client"), ("then fail", "server"), ("then panic", "server")]:
            with subprocess.Popen([sys.executable, "-B", "-c", UPLOADER, self.address, text], cwd=sys.path[0]) as client:
                try:
                    self.next_event(lambda event: event["message"] == "received")
                finally:
                    client.kill()
            events.append(self.assert_blamed(fault))
        upload = self.channel.stream_unary("/probe.Probe/Upload", encode, decode)
        upstream = self.assert_fails(upload, iter(["upstream: dies"]), StatusCode.UNKNOWN, "server")
        # Both have the same words, so the words can't be what decides the blame.
        for event in events[0], upstream:
            self.assertIn("h2 protocol error: error reading a body from connection", event["message"])

    def test_bytes_that_do_not_decode(self):
        raw = self.channel.unary_unary("/probe.Probe/Unary")
        garbage = self.assert_fails(raw, b"\x0a\x02\xff\xfe", StatusCode.INTERNAL, "client")
        own = self.unary("handler: internal", StatusCode.INTERNAL, "server")
        self.assertNotEqual(garbage["error.fingerprint"], own["error.fingerprint"])
        self.unary("upstream: garbage", StatusCode.INTERNAL, "server")

    def test_an_upstream_that_hangs(self):
        self.unary("upstream: hangs", StatusCode.CANCELLED, "server")
        self.unary("upstream: not found", StatusCode.NOT_FOUND, "client")

    def test_a_message_over_the_servers_own_limit(self):
        self.unary("handler: too large", StatusCode.OUT_OF_RANGE, "server")
        self.unary("x" * 5_000_000, StatusCode.OUT_OF_RANGE, "client")


if __name__ == "__main__":
    unittest.main()
