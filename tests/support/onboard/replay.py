"""Runs under MicroPython: repeats a recorded channel's steps, and prints what each returns."""

import json

import npr_boot


def run(recording):
    program = npr_boot.load()
    program.gc.threshold(-1)
    with open(recording) as lines:
        for line in lines:
            kind, *arguments = json.loads(line)
            if kind == "start":
                channel = program.Channel(*arguments)
                continue
            now_ms, inputs, edges, received = arguments
            received = {port: bytes.fromhex(data) for port, data in received.items()}
            outputs, frames, deadline_ms = channel.step(now_ms, inputs, edges, received)
            print(json.dumps([outputs, [[port, data.hex()] for port, data in frames], deadline_ms]))
