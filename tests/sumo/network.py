"""SUMO's network: two tracks worked both ways, the road over them, and perhaps a junction."""

import subprocess
from itertools import pairwise
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement

from .ground import BOOMS_M, JUNCTION_M, LINE_END_M, ROAD_EDGE_M, ROAD_END_M, SITE, TRACK_Y_M

ROAD_KMH = 50


def routes(junction):
    """The edges of each route, named `ROUTE.NUMBER`."""
    return {
        name: [f"{name}.{number}" for number in range(len(stops) - 1)]
        for name, stops in _ways(junction).items()
    }


def build(folder, junction):
    from sumo import SUMO_HOME  # here, so that the tests can read the traffic without SUMO

    nodes, edges, connections = {}, [], []
    for name, stops in _ways(junction).items():
        ids = routes(junction)[name]
        for edge, ((start, *start_m), (end, *end_m)) in zip(ids, pairwise(stops), strict=True):
            nodes |= {start: _node(start, *start_m), end: _node(end, *end_m)}
            ends = {"id": edge, "from": start, "to": end, "shape": _shape(start_m, end_m)}
            edges.append(("edge", ends | _surface(name)))
        connections += [("connection", {"from": a, "to": b}) for a, b in pairwise(ids)]
    network = folder / f"{'junction' if junction else 'road'}.net.xml"
    command = [
        Path(SUMO_HOME, "bin", "netconvert"), "--output-file", network,
        "--node-files", write(folder / "nodes.xml", "nodes", [("node", n) for n in nodes.values()]),
        "--edge-files", write(folder / "edges.xml", "edges", edges),
        "--connection-files", write(folder / "connections.xml", "connections", connections),
        "--offset.disable-normalization", "--no-turnarounds", "--precision", "6",
    ]  # fmt: skip
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return network


def write(path, tag, children):
    root = Element(tag)
    for name, attributes in children:
        SubElement(root, name, {key: str(value) for key, value in attributes.items()})
    ElementTree(root).write(path)
    return path


def _ways(junction):
    """The nodes along each route, with the place where it meets each."""
    middle_m = JUNCTION_M + ROAD_EDGE_M
    lights = [("junction", 0, middle_m)] * junction
    north = [("south", 0, -ROAD_END_M), ("crossing", 0, 0), *lights, ("north", 0, ROAD_END_M)]
    ways = {"north": north, "south": north[::-1]}
    if junction:
        east = [("west", -ROAD_END_M, middle_m), *lights, ("east", ROAD_END_M, middle_m)]
        ways |= {"east": east, "west": east[::-1]}
    for track, y_m in TRACK_Y_M.items():
        up = [(f"low-{track}", -LINE_END_M, y_m), ("crossing", 0, y_m)]
        up.append((f"high-{track}", LINE_END_M, y_m))
        ways |= {f"up-{track}": up, f"down-{track}": up[::-1]}
    return ways


def _node(name, x_m, y_m):
    """Cars wait at the edge of a node's shape."""
    node = {"id": name, "x": x_m, "y": y_m}
    if name == "crossing":
        return node | {"y": 0, "type": "rail_crossing", "shape": _box(0, BOOMS_M)}
    if name == "junction":
        return node | {"type": "traffic_light", "shape": _box(y_m, ROAD_EDGE_M)}
    return node


def _surface(route):
    if route.startswith(("up", "down")):
        return {"allow": "rail", "speed": SITE.line_speed_kmh / 3.6, "spreadType": "center"}
    return {"allow": "passenger trailer", "speed": ROAD_KMH / 3.6, "width": ROAD_EDGE_M}


def _box(y_m, reach_m):
    corners = ((-1, -1), (1, -1), (1, 1), (-1, 1))
    return _shape(*((x * ROAD_EDGE_M, y_m + y * reach_m) for x, y in corners))


def _shape(*points_m):
    return " ".join(f"{x_m},{y_m}" for x_m, y_m in points_m)
