"""Vectors and layouts are those of instruments.md; the public logs are compared with pynmeagps."""

import pytest
from pynmeagps import NMEAReader

from shaftline_drivers.nmea.decoder import NmeaDecoder
from shaftline_drivers.protocols import decoder_for
from tests.support.instruments import device, public_sentences, sentence, tag_block


def read(data, decoder=None, stamp=0):
    """By field: its value, or the reason why it has none."""
    readings = (decoder or NmeaDecoder()).feed(stamp, data)
    return {each.field: each.reason if each.value is None else each.value for each in readings}


FLAGGED, EMPTY, GARBLED = "flagged invalid by the instrument", "empty field", "not a number"


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (b"$RCRPM,S,0,74.6,30.0,A*56", {"RPM.shaft_speed_0": 74.6, "RPM.shaft_pitch_0": 30}),
        (b"$VMVBW,-7.1,0.1,A,,,V,,V,,V*65", {"VBW.stw": -7.1, "VBW.sog": FLAGGED}),
        (b"$RCTRD,2,400.5,R,,V,90.8*55", {"TRD.speed_2": 400.5, "TRD.azimuth_2": 90.8}),
        (b"$HEROT,0.0,A*2B", {"ROT.rate_of_turn": 0}),
        (b"$HEROT,0.0,A*2b", {"ROT.rate_of_turn": 0}),
        (b"$INDPT,2.3,0.0*46", {"DPT.depth": 2.3}),
        (b"$GPHDT,274.07,T*03", {"HDT.heading": 274.07}),
        (b"$INMTW,17.9,C*1B", {"MTW.water_temperature": 17.9}),
    ],
)
def test_the_published_vectors(line, expected):
    assert expected.items() <= read(line + b"\r\n").items()


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("VWVHW,245.1,T,,M,12.3,N,0.0,K", {"VHW.heading": 245.1, "VHW.stw": 12.3}),
        ("VWVHW,,T,,M,,N,18.52,K", {"VHW.heading": EMPTY, "VHW.stw": 10}),
        ("VDVBW,,,A,9.5,0.2,A", {"VBW.stw": EMPTY, "VBW.sog": 9.5}),
        (
            "VDVBW,-1.-3,0,A,1e1,nan,A",
            {"VBW.stw": GARBLED, "VBW.sog": GARBLED, "VBW.transverse_sog": GARBLED},
        ),
        ("VDVBW,1\x002,0,A,3,0,A", {"VBW.stw": GARBLED, "VBW.sog": 3}),
        ("IIVWR,068,L,21.0,N,,,,", {"VWR.wind_angle": 292, "VWR.wind_speed": 21 * 1852 / 3600}),
        ("IIVWR,068,R,,N,4.5,M,,K", {"VWR.wind_angle": 68, "VWR.wind_speed": 4.5}),
        ("IIVWR,068,,,N,,M,36,K", {"VWR.wind_angle": GARBLED, "VWR.wind_speed": 10}),
        (
            "IIVWT,039,L,08.10,N,04.17,M,,",
            {"VWT.true_wind_angle": 321, "VWT.true_wind_speed": 8.1 * 1852 / 3600},
        ),
        ("WIMTA,21.5,C", {"MTA.air_temperature": 21.5}),
        ("WIMMB,29.92,I,1.013,B", {"MMB.air_pressure": 101.3}),
        ("WIMHU,66.0,5.0,3.0,C", {"MHU.air_humidity": 66, "MHU.dew_point": 3}),
        ("IIHDM,201.5,M", {"HDM.magnetic_heading": 201.5}),
        ("GNGNS,120000,5430.0,N,01815.0,W,NA,08,1.0,9,,,", {"GNS.latitude": 54.5, "GNS.longitude": -18.25}),
        ("GNGNS,120000,5430.0,N,01815.0,W,NE,00,,,,,", {"GNS.latitude": FLAGGED}),
        ("IIXDR,C,21.5,C,AIR\0\0", {"XDR.temperature_AIR": 21.5}),
        ("IIVWR,0,L,1,N,,,,", {"VWR.wind_angle": 0}),
        ("IIVWR,292,L,1,N,,,,", {"VWR.wind_angle": GARBLED}),
        (
            "GPGGA,120000,5430.0,N,01815.0,W,2,08,1.0,9,M,,M,,",
            {"GGA.latitude": 54.5, "GGA.longitude": -18.25},
        ),
        ("GPGGA,120000,5430.0,N,01815.0,W,0,00,,,M,,M,,", {"GGA.latitude": FLAGGED}),
        ("GPGGA,120000,5430.0,N,01815.0,W,6,00,,,M,,M,,", {"GGA.latitude": FLAGGED}),
        ("GPGLL,5430.0,S,01815.0,E,120000,A", {"GLL.latitude": -54.5, "GLL.longitude": 18.25}),
        ("GPGLL,5430.0,S,01815.0,E,120000,A,E", {"GLL.latitude": FLAGGED}),
        ("GPGLL,5430.0,S,01815.0,E,120000,V", {"GLL.latitude": FLAGGED}),
        ("HCHDG,358.0,1.5,W,6.0,E", {"HDG.heading": 2.5, "HDG.magnetic_heading": 356.5}),
        ("HCHDG,98.3,,,,", {"HDG.heading": EMPTY, "HDG.magnetic_heading": 98.3}),
        ("HCHDG,98.3,2,,6,E", {"HDG.heading": GARBLED}),
        ("WIMWD,270,T,265,M,,N,4.2,M", {"MWD.true_wind_direction": 270, "MWD.true_wind_speed": 4.2}),
        ("SDDBS,100,f,,M,,F", {"DBS.depth": 30.48}),
        ("SDDBK,,f,12.5,M,,F", {"DBK.depth": 12.5}),
        ("IIVDR,45,T,40,M,1.2,N", {"VDR.set": 45, "VDR.drift": 1.2}),
        (
            "IIXDR,D,5.25,M,AFT,V,12.5,M,DAY,R,0.5,I,FUEL",
            {"XDR.displacement_AFT": 5.25, "XDR.volume_DAY": 12.5, "XDR.flow_FUEL": 1.8},
        ),
        ("VWVLW,7803.2,N,12.5,N", {"VLW.total": 7803.2, "VLW.trip": 12.5}),
        ("ERRPM,E,2,-830,-45,A", {"RPM.engine_speed_2": -830, "RPM.engine_pitch_2": -45}),
        ("ERRPM,E,1,830,45,V", {"RPM.engine_speed_1": FLAGGED}),
        ("RCPRC,50,A,600,R,40,P,B,1", {"PRC.speed_demand_1": 600, "PRC.pitch_demand_pct_1": 40}),
        ("RCPRC,50,A,60,R,18,T,1", {"PRC.speed_demand_pct_1": 60, "PRC.pitch_demand_1": 18}),
        ("RCETL,120000,O,04,30,B,0", {"ETL.order_0": 4, "ETL.sub_order_0": 30}),
        ("WIXDR,P,1.0132,B,BARO,H,55,P,RH", {"XDR.pressure_BARO": 101.32, "XDR.humidity_RH": 55}),
        ("WIXDR,P,101320,P,A,P,1013.2,H,B", {"XDR.pressure_A": 101.32, "XDR.pressure_B": 101.32}),
        ("WIXDR,C,68,F,AIR,P,1,X,ODD", {"XDR.temperature_AIR": 20, "XDR.pressure_ODD": "unknown unit"}),
        ("WIMDA,29.92,I,,B,12.5,C,,C,70,,,C", {"MDA.air_pressure": 101.3208, "MDA.air_humidity": 70}),
        ("WIMWV,30,R,36,K,A", {"MWV.wind_angle": 30, "MWV.wind_speed": 10}),
        ("WIMWV,30,T,3600,N,A", {"MWV.true_wind_speed": 1852}),
        ("WIMWV,30,R,10,M,V", {"MWV.wind_speed": FLAGGED}),
        ("SDDBT,100,f,,M,,F", {"DBT.depth": 30.48}),
        ("AGRSA,-3.5,A,,V", {"RSA.rudder": -3.5, "RSA.port_rudder": FLAGGED}),
        ("HETHS,77.5,A", {"THS.heading": 77.5}),
        ("HETHS,77.5,S", {"THS.heading": FLAGGED}),
        ("GPVTG,54.7,T,34.4,M,5.5,N,0,K,A", {"VTG.course": 54.7, "VTG.sog": 5.5}),
        ("GPVTG,54.7,34.4,5.5,10.2", {"VTG.course": 54.7, "VTG.sog": 5.5}),
        ("GPVTG,54.7,T,,M,5.5,N,,K,E", {"VTG.sog": FLAGGED}),
        ("GPRMC,1,A,4830.0,S,01115.0,W,2.4,84,230394,,", {"RMC.latitude": -48.5, "RMC.longitude": -11.25}),
        ("GPRMC,1,V,4830.0,S,01115.0,W,2.4,84,230394,,", {"RMC.latitude": FLAGGED, "RMC.sog": FLAGGED}),
        ("GPZDA,014640,09,09,2001,00,00", {"ZDA.time": 1_000_000_000}),
    ],
)
def test_each_field_has_its_unit_and_its_own_validity(body, expected):
    found = read(sentence(body))
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        (b"$GPHDT,274.07,T*04\r\n", "wrong checksum"),
        (b"$GPHDT,274.07,T*00\r\n", "wrong checksum"),
        (b"$GPHDT,274.07,T\r\n", "no checksum"),
        (b"$GPHDT,27\r\n", "no checksum"),
        (sentence("VDVBW,9.5"), "sentence cut short"),
        (sentence("PGRMC,1,A,4830.0,S,01115.0,W,2.4,84,230394,,"), "sentence not used"),
        (b"\\s:GP0001*00\\" + sentence("GPHDT,1,T"), "damaged TAG block"),
    ],
)
def test_a_bad_line_is_counted_with_its_reason_and_the_next_is_kept(line, reason):
    decoder = NmeaDecoder()
    assert read(line + b"$INMTW,17.9,C*1B\r\n", decoder) == {"MTW.water_temperature": 17.9}
    assert decoder.counts == {reason: 1, "kept": 1}


def test_a_whole_sentence_survives_the_cut_one_before_it():
    assert read(b"$GPHDT,27$INMTW,17.9,C*1B\r\n") == {"MTW.water_temperature": 17.9}


def test_a_waived_checksum_may_be_absent_or_zero_but_not_wrong():
    decoder = decoder_for(device(protocol="nmea", checksum="optional"))
    readings = decoder.feed(0, b"$GPHDT,1,T\r\n$GPHDT,2,T*00\r\n$GPHDT,3,T*01\r\n")
    assert [reading.value for reading in readings] == [1, 2]


def test_two_talkers_do_not_flicker_and_the_second_takes_over_when_the_first_is_silent():
    decoder, heard = NmeaDecoder(), []
    for second in range(20):
        data = sentence("HEHDT,10,T") * (second < 10) + sentence("GPHDT,20,T")
        heard += [reading.value for reading in decoder.feed(second, data)]
    assert heard == [10] * 10 + [20] * 5


@pytest.mark.parametrize("wanted", ["GP", "GP0002"])
def test_a_talker_or_a_tag_source_can_be_chosen(wanted):
    decoder = decoder_for(device(protocol="nmea", talkers={"HDT": wanted}))
    data = sentence("HEHDT,10,T") + tag_block("s:GP0002") + sentence("GPHDT,20,T")
    assert read(data, decoder) == {"HDT.heading": 20}


def test_iec_61162_450_datagrams_need_no_line_end_and_files_are_passed_over():
    decoder = NmeaDecoder(datagrams=True)
    assert read(b"UdPbC\0\\s:SI1001*53\\$GPHDT,274.07,T*03", decoder) == {"HDT.heading": 274.07}
    assert read(b"RaUdP\0$GPHDT,274.07,T*03", decoder) == {}


def test_a_proprietary_sentence_is_added_by_a_file_of_ones_own(tmp_path):
    (profile := tmp_path / "meter.toml").write_text(
        'protocol = "nmea"\n[fields]\n'
        'torque = { sentence = "PKMT,TRQ", column = 2, status = 3, scale = 0.001, unit = "kN·m" }\n',
        "utf-16",
    )
    decoder = decoder_for(device(profile=str(profile)))
    assert read(sentence("PKMT,TRQ,25300,A"), decoder) == {"torque": pytest.approx(25.3)}
    assert read(sentence("PKMT,TRQ,25300,V"), decoder) == {"torque": FLAGGED}
    assert read(sentence("PKMT,RPM,120,A"), decoder) == {}


def test_a_weather_transmitters_inside_is_not_taken_for_the_air():
    decoder = decoder_for(device(profile="vaisala-wxt-xdr"))
    found = read(sentence("WIXDR,C,23.3,C,0,C,24.0,C,1,H,50.1,P,0,P,1009.5,H,0"), decoder)
    names = ("air_temperature", "air_humidity", "air_pressure")
    assert [found[name] for name in names] == pytest.approx([23.3, 50.1, 100.95])


@pytest.mark.parametrize(
    ("log", "kind", "field", "theirs"),
    [
        ("sikuliaq_speedlog", "VBW", "VBW.stw", "longwaterspd"),
        ("sikuliaq_gnss_cnav", "VTG", "VTG.sog", "sogn"),
        ("sikuliaq_gnss_cnav", "RMC", "RMC.longitude", "lon"),
        ("sikuliaq_gyro_1", "HDT", "HDT.heading", "headingT"),
        ("sikuliaq_gyro_1", "ROT", "ROT.rate_of_turn", "rot"),
        ("sikuliaq_wind_mast_port", "MWV", "MWV.wind_angle", "angle"),
        ("sikuliaq_gnss_cnav", "GGA", "GGA.latitude", "lat"),
        ("signalk_plaka", "GLL", "GLL.longitude", "lon"),
        ("signalk_plaka", "VHW", "VHW.stw", "spdN"),
    ],
)
def test_the_public_logs_give_what_pynmeagps_reads(log, kind, field, theirs):
    lines = [line + b"\r\n" for line in public_sentences(f"{log}.log") if line[3:6] == kind.encode()]
    decoder = NmeaDecoder()
    pairs = [(read(line, decoder).get(field), line) for line in lines]
    pairs = [
        (ours, getattr(NMEAReader.parse(line), theirs)) for ours, line in pairs if isinstance(ours, float)
    ]
    assert len(pairs) > 0.9 * len(lines) > 0
    assert [ours for ours, _ in pairs] == pytest.approx([float(value) for _, value in pairs], abs=1e-8)


@pytest.mark.parametrize("size", [1, 7, 1000])
def test_sentences_with_no_line_ends_are_split_at_their_checksums(size):
    data = sentence("HEHDT,10,T", end="") + tag_block("s:TI0001") + sentence("TIROT,2.5,A", end="")
    decoder = NmeaDecoder()
    found = [each for at in range(0, len(data), size) for each in decoder.feed(0, data[at : at + size])]
    assert [reading.value for reading in found] == [10, 2.5]
