"""Modbus RTU, ASCII and TCP: as master, listener or server. The only requests sent are register reads."""
