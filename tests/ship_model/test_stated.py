from shaftline.ship_model.stated import StatedConditions


def test_measured_waves_and_swell_add_their_energies():
    """3 m and 4 m make 5 m. On a heading of 350°, both come from 30° to starboard."""
    seas = {"wave_height_m": 3, "swell_height_m": 4, "wave_direction_deg": 20, "swell_direction_deg": 20}
    found, notes = StatedConditions().with_measured([seas | {"heading_deg": 350}] * 3, 9)
    assert (found.wave_height_m, found.wave_from_deg) == (5, 30)
    assert not any("flat sea" in note for note in notes)
