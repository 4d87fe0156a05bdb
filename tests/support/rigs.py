"""Which site a shipped rig is for."""

from npr.tools.files import shipped


def site_name(rig):
    return next(name for name in shipped.names("site") if f"{rig}-".startswith(f"{name}-"))
