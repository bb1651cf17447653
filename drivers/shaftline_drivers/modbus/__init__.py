"""Modbus RTU, ASCII and TCP. Only the two functions that read registers exist here."""
