"""The bus object that CircuitPython's drivers expect, on a fake bus."""


class I2C:
    def __init__(self, bus):
        self._transfer = bus._transfer

    def try_lock(self):
        return True

    def unlock(self):
        pass

    def writeto(self, address, buffer, *, start=0, end=None):
        self._transfer(address, bytes(buffer[start:end]), 0)

    def writeto_then_readfrom(self, address, out, into, **spans):
        written = bytes(out[spans["out_start"] : spans["out_end"]])
        start, end = spans["in_start"], spans["in_end"]
        into[start:end] = self._transfer(address, written, end - start)
