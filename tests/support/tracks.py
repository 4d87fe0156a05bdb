"""`double-track` again, with any number of tracks and any names for them."""

import tomllib

from npr.tools.files import shipped

NO_BOOMS = (
    "booms", "exit_booms", "exit_delay_s", "obstacle_detector", "pre_warning_s", "lowering_s",
    "raising_s",
)  # fmt: skip


def with_tracks(*names):
    """The file's tables. Points and sections end in their track's number."""
    site = tomllib.loads(shipped.locate("site", "double-track").read_text("utf-8"))
    crossing = site["crossing"][0]

    def on_each(rows, key=None):
        first = [row for row in rows if (row.get(key, "") if key else row).endswith("1")]
        return [_renumbered(row, n) for n in range(1, len(names) + 1) for row in first]

    site["tracks"] = list(names)
    site["point"] = on_each(site["point"], "name")
    for point in site["point"]:
        point["track"] = names[int(point["track"]) - 1]
    site["section"] = on_each(site["section"], "name")
    crossing["passage"] = {key: on_each(rows) for key, rows in crossing["passage"].items()}
    crossing["rule"] = on_each(crossing["rule"], "section")
    return site


def single_line():
    """With all the optional equipment."""
    site = with_tracks("1")
    del site["tracks"]
    for point in site["point"]:
        del point["track"]
    return site


def lights_only(site):
    crossing = site["crossing"][0]
    for key in NO_BOOMS:
        del crossing[key]
    crossing["design"] = {
        "rules": "cz", "line_speed_kmh": 120, "crossing_length_m": 14, "crossing_width_m": 7,
        "barriers": False,
    }  # fmt: skip
    return site


def without_holds(site):
    crossing = site["crossing"][0]
    crossing["rule"] = [rule for rule in crossing["rule"] if rule["rule"] != "hold"]
    site["section"] = [each for each in site["section"] if not each["name"].startswith("outer")]
    site["point"] = [each for each in site["point"] if not each["name"].startswith("O")]
    return site


def saved(site, folder):
    path = folder / "tracks.toml"
    path.write_text("".join(f"{key} = {_inline(each)}\n" for key, each in site.items()), "utf-8")
    return path


def _renumbered(value, number):
    if isinstance(value, dict):
        return {key: _renumbered(each, number) for key, each in value.items()}
    if isinstance(value, list):
        return [_renumbered(each, number) for each in value]
    return f"{value[:-1]}{number}" if isinstance(value, str) and value.endswith("1") else value


def _inline(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_inline(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return str(value).lower() if isinstance(value, bool) else repr(value)
