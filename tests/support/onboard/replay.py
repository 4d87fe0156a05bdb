"""Runs under MicroPython: repeats a recorded channel's steps, and prints what each returns."""

import json

import npr_boot


def run(recording):
    program = npr_boot.load()
    with open(recording) as lines:
        for line in lines:
            kind, *arguments = json.loads(line)
            if kind == "start":
                channel = None  # the heap has room for one
                npr_boot.start_packing()
                with open(arguments.pop(0)) as image:
                    channel = program.Channel(json.load(image), *arguments)
                program.stop_packing()
                continue
            now_ms, inputs, edges, received = arguments
            received = {port: bytes.fromhex(data) for port, data in received.items()}
            outputs, frames, deadline_ms = channel.step(now_ms, inputs, edges, received)
            print(json.dumps([outputs, [[port, data.hex()] for port, data in frames], deadline_ms]))
