#!/usr/bin/python3
"""A Sitorgate plugin in Python: tags each message that holds a position, and logs it.

It needs Debian's python3-grpcio, python3-protobuf and protobuf-compiler. In this folder:

    sitorgate plugin proto > plugin.proto
    protoc --python_out=. plugin.proto
"""
import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import Callable

import grpc
from google.protobuf.message import Message

import plugin_pb2 as pb

POSITION = re.compile(r"\d\d-\d\d(?:[.,]\d+)?[NS]\s+\d\d\d-\d\d(?:[.,]\d+)?[EW]")
SERVING = b"\x08\x01"  # grpc.health.v1.HealthCheckResponse, whose stubs Debian lacks


class Hooks:
    """The calls of the Hooks service that this plugin takes."""

    station: grpc.Channel

    def load(self, request: pb.LoadRequest) -> pb.LoadReply:
        self.station = grpc.insecure_channel(request.station_address)
        return pb.LoadReply(hooks=[pb.HOOK_MESSAGE])

    def on_message(self, message: pb.Message) -> pb.MessageReply:
        for position in POSITION.findall(message.text):
            self.call("Log", pb.LogRequest(text=f"message {message.id} mentions {position}"))
            if "position" not in message.tags:
                message.tags.append("position")
        return pb.MessageReply(changed=message)

    def call(self, method: str, request: Message) -> bytes:
        """Calls the Station service."""
        return self.station.unary_unary(f"/sitorgate.plugin.v1.Station/{method}")(request.SerializeToString(), timeout=5)


def handler(request_type: type[Message], method: Callable[[Message], Message]) -> grpc.RpcMethodHandler:
    return grpc.unary_unary_rpc_method_handler(
        lambda request, _context: method(request_type.FromString(request)).SerializeToString()
    )


def main() -> None:
    if os.environ.get("SITORGATE_PLUGIN") != "ZCZC":
        sys.exit("This is a plugin: name it in a [[plugin]] table of a Sitorgate station.")
    hooks = Hooks()
    services: dict[str, dict[str, grpc.RpcMethodHandler]] = {
        "sitorgate.plugin.v1.Hooks": {
            "Load": handler(pb.LoadRequest, hooks.load),
            "OnMessage": handler(pb.Message, hooks.on_message),
        },
        "grpc.health.v1.Health": {"Check": grpc.unary_unary_rpc_method_handler(lambda _request, _context: SERVING)},
    }
    server = grpc.server(ThreadPoolExecutor(max_workers=8))
    server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler(*service) for service in services.items()])
    socket = os.path.join(os.environ["PLUGIN_UNIX_SOCKET_DIR"], "plugin")
    server.add_insecure_port(f"unix:{socket}")
    server.start()
    print(f"1|1|unix|{socket}|grpc", flush=True)
    sys.stdin.read()  # the station holds it open for as long as it lives


if __name__ == "__main__":
    main()
