"""The figures of the dossier's sections. Each has a template of the same name."""
