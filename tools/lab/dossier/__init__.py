"""The design dossier: one page that an engineer hands in.

`sheets` plays the commissioning tests in the simulator. `sections` works out what each part of the
page says, `templates` words it, and `page` puts them together.
"""
