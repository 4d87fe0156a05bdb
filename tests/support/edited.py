"""Shipped sites with a few words changed."""

from npr.tools.files import shipped


def edited_site(folder, name, *edits):
    """Each edit is "old -> new", and changes the first place where the old text stands."""
    text = shipped.locate("site", name).read_text("utf-8")
    for edit in edits:
        old, new = edit.split(" -> ")
        assert old in text
        text = text.replace(old, new, 1)
    path = folder / "edited.toml"
    path.write_text(text, "utf-8")
    return path
