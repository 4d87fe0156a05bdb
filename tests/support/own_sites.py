"""Sites such as users write, made from the shipped ones. Each is the text of a site file."""

import re

from npr.tools.files import shipped

_OTHER_WAY = {'"up"': '"down"', '"down"': '"up"', "_up ": "_down ", "_down ": "_up "}
MARKUP = '</style></title><script>alert(1)</script><img src=//x> & {{ 7*7 }} \\ "Žič"'


def shipped_text(name):
    return shipped.locate("site", name).read_text("utf-8")


def mirrored(name):
    """The kilometres run the other way."""
    text = re.sub(r"km = ([\d.]+)", lambda km: f"km = {200 - float(km[1]):.4f}", shipped_text(name))
    return re.sub("|".join(_OTHER_WAY), lambda word: _OTHER_WAY[word[0]], text)


def from_km_0(name):
    text = shipped_text(name)
    low = min(map(float, re.findall(r"km = ([\d.]+)", text)))
    return re.sub(r"km = ([\d.]+)", lambda km: f"km = {float(km[1]) - low:.4f}", text)


def external(name):
    return 'interlocking = "external"\n' + shipped_text(name)


def external_file(folder, name):
    (folder / "site.toml").write_text(external(name), "utf-8")
    return folder / "site.toml"


def lights_only(name):
    return re.sub(r"(?m)^(booms|pre_warning_s|lowering_s|raising_s) .*\n", "", shipped_text(name))


def with_long_names(name):
    """Every name is as long and as wide as a name may be, and the free text is markup."""
    text = re.sub(r"(?s)\[words\].*?\n\n", "", shipped_text(name))
    title = re.search(r"(?m)^name = .*", text)[0]
    keys = r"(?m)^(?:name|tracks|booms|road_signals) = ([^#\n]*)"
    for each in set(re.findall(r'"([\w.]+)"', " ".join(re.findall(keys, text.replace(title, ""))))):
        text = text.replace(f'"{each}"', f'"{each + "-":Ž<24}"')
    words = f"words = {{ motnja = '{MARKUP}', napaka = '{'W' * 200}' }}"
    return text.replace(title, f"name = '{MARKUP} {'W' * 300}'\n{words}\n# {MARKUP}")


def four_crossings():
    """Automatic ones, in a row."""
    text = 'name = "Four"\nmodel = true\nline_speed_kmh = 36\n'
    for n in range(4):
        km = 1 + n / 5
        text += f"""
            [[point]]\nname = "W{n}"\nkm = {km - 0.06:.3f}
            [[point]]\nname = "L{n}"\nkm = {km - 0.006:.3f}
            [[point]]\nname = "R{n}"\nkm = {km + 0.006:.3f}
            [[point]]\nname = "E{n}"\nkm = {km + 0.06:.3f}
            [[section]]\nname = "west{n}"\npoints = ["W{n}", "R{n}"]
            [[section]]\nname = "road{n}"\npoints = ["L{n}", "R{n}"]
            [[section]]\nname = "east{n}"\npoints = ["L{n}", "E{n}"]
            [[crossing]]
            name = "X{n}"
            km = {km}
            width_m = 4
            road_signals = ["A", "B"]
            secured_s = 4
            supply = {{ battery_ah = 7 }}
            passage.points = ["L{n}", "R{n}"]
            passage.over_road = ["road{n}"]
            passage.behind_up = ["west{n}"]
            passage.behind_down = ["east{n}"]
            rule = [
                {{ rule = "approach", section = "west{n}", direction = "up", annulment_s = 20 }},
                {{ rule = "approach", section = "east{n}", direction = "down", annulment_s = 20 }},
            ]"""
    return text
