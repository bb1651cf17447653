"""Alarms and reminders: their causes, their state and their log."""
