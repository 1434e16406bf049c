"""One module a command: its function and its result.

Each function imports its solver when it is called, so that a command loads only the kernels that it needs.
"""
