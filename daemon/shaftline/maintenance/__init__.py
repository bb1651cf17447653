"""The engineer's occasional tasks, shared by the commands and the console."""
