"""The largest inputs that tdmopt accepts. Anything past one is refused with an `InputError`."""

MAX_NODES = 10_000
MAX_SESSIONS = 1_000_000
MAX_WAVELENGTHS = 4_096
MAX_SLOTS = 10**9
"""Slots of one session. With `MAX_SESSIONS`, every load fits a 64-bit integer and a double exactly."""
MAX_BYTES = 256 * 2**20
"""Size of one file, once unpacked."""
MAX_DEPTH = 32
"""Nesting of JSON, XML and GML."""
