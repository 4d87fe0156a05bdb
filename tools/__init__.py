"""All that is not a decision or a driver, in six parts. Internal.

In order: files, design, service, install, lab, cli. A part imports only those before it.
"""
