"""Hull, propeller and engine, modelled from their particulars."""
