"""What a grpcio client sees of the tonic example's failures."""

import queue
import subprocess
import unittest

import grpc
from google.rpc import error_details_pb2
from grpc_status import rpc_status

from probe import OPTIONS, decode, encode

SERVER = "cargo run --quiet --example tonic --features tonic -- --serve"
WITH_ID = r"^{} \(error id [0-9a-f]{{16}}\)$"


class Interop(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        server = cls.enterClassContext(
            subprocess.Popen(SERVER.split(), stdout=subprocess.PIPE, text=True)
        )
        cls.addClassCleanup(server.kill)
        address = server.stdout.readline().strip()
        channel = cls.enterClassContext(grpc.insecure_channel(address, OPTIONS))
        cls.unary = channel.unary_unary("/probe.Probe/Unary", encode, decode)
        cls.download = channel.unary_stream("/probe.Probe/Download", encode, decode)
        cls.chat = channel.stream_stream("/probe.Probe/Chat", encode, decode)

    def failure(self, text, code):
        with self.assertRaises(grpc.RpcError) as caught:
            self.unary(text, timeout=30)
        self.assertEqual(caught.exception.code(), code)
        return caught.exception.details()

    def assert_ends_in(self, stream, code=grpc.StatusCode.INTERNAL, text="internal error"):
        with self.assertRaises(grpc.RpcError) as caught:
            next(stream)
        self.assertEqual(caught.exception.code(), code)
        self.assertRegex(caught.exception.details(), WITH_ID.format(text))

    def chat_until(self, last):
        """A stream that has answered one text, and has been sent `last`."""
        texts = queue.Queue()
        self.addCleanup(texts.put, None)
        stream = self.chat(iter(texts.get, None), timeout=30)
        texts.put("one")
        self.assertEqual(next(stream), "one")
        texts.put(last)
        return stream

    def test_success(self):
        self.assertEqual(self.unary("hello", timeout=30), "hello")

    def test_an_error_and_a_panic_are_internal(self):
        for text in ["error", "panic"]:
            message = self.failure(text, grpc.StatusCode.INTERNAL)
            self.assertRegex(message, WITH_ID.format("internal error"))

    def test_a_wrapped_stream_keeps_its_items(self):
        for last in ["error", "panic"]:
            stream = self.download(f"one two {last}", timeout=30)
            self.assertEqual([next(stream), next(stream)], ["one", "two"])
            self.assert_ends_in(stream)

    def test_the_layer_ends_a_stream_that_panics(self):
        self.assert_ends_in(self.chat_until("panic"))

    def test_a_handlers_own_server_error_is_masked(self):
        message = self.failure("careless", grpc.StatusCode.UNAVAILABLE)
        self.assertRegex(message, WITH_ID.format("unavailable"))

    def test_it_is_masked_in_mid_stream_too(self):
        self.assert_ends_in(self.chat_until("careless"), grpc.StatusCode.UNAVAILABLE, "unavailable")

    def test_a_message_agrees_with_its_copy_in_rich_details(self):
        for text in ["short", "a b " * 700, "🦀" * 30_000]:
            with self.assertRaises(grpc.RpcError) as caught:
                self.unary(f"invalid:{text}", timeout=30)
            # This raises ValueError if the two differ.
            status = rpc_status.from_call(caught.exception)
            self.assertTrue(status.message and text.startswith(status.message))
            violations = error_details_pb2.BadRequest()
            self.assertTrue(status.details[0].Unpack(violations))
            self.assertEqual(violations.field_violations[0].field, "text")

    def test_a_timeout_is_deadline_exceeded(self):
        message = self.failure("hang", grpc.StatusCode.DEADLINE_EXCEEDED)
        self.assertRegex(message, WITH_ID.format("timed out"))

    def test_an_awkward_message_arrives_exactly(self):
        text = " 100% of %41\nnaïve 日本語 🦀 "
        self.assertEqual(self.failure(f"refuse:{text}", grpc.StatusCode.FAILED_PRECONDITION), text)

    def test_an_oversized_message_keeps_its_code(self):
        # Above 8 KiB the C core refuses headers at random, so one try would prove little.
        for text in ["x" * 120_000, "🦀" * 30_000] * 50:
            message = self.failure(f"refuse:{text}", grpc.StatusCode.FAILED_PRECONDITION)
            self.assertTrue(len(message) > 500 and text.startswith(message))


if __name__ == "__main__":
    unittest.main()
