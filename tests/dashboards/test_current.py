"""Each panel's query answers for what is picked, and with the current result only."""

from tests.support.grafana import BOARDS, OpenDashboard

HOUR_MS = 3_600_000
FIRST, SECOND = "20260101-080000", "20260601-080000"


def opened(server, name, **picks):
    return OpenDashboard(name, server, now_ms=server.now_ms, **picks)


def column(dashboard, title, label, ref_id="A"):
    return [row[label] for row in dashboard.rows_of(title, ref_id)]


def test_what_says_now_means_now_after_a_zoom(awkward):
    zoom = awkward.now_ms - 3 * HOUR_MS, awkward.now_ms - HOUR_MS
    live, health = (opened(awkward, name, zoom=zoom) for name in ("live", "health"))
    tile = next(panel for panel in live.panels if (panel["type"], panel["title"]) == ("stat", "Engine speed"))
    assert [row["Engine speed"] for row in live.rows(tile["targets"][0]["query"], tile)] == [830]
    assert live.rows_of("For the same speed") == []
    assert column(health, "Each part now", "name") == ["log", "meter"]


def test_a_corrected_day_is_listed_once_and_whole(awkward):
    rows = opened(awkward, "service").rows_of("Daily reports")
    assert sorted((row["day"], row["Fuel, t"], row["CO₂, t"]) for row in rows) == [
        ("2026-03-01", 3.5, None),
        ("2026-03-02", 4.5, None),
    ]


def test_speed_loss_is_against_the_current_reference(awkward):
    assert column(opened(awkward, "service"), "Speed loss", "Each day") == [2]


def test_the_sfoc_trend_follows_the_picked_shaft(awkward):
    for shaft, change in (("main", 1), ("wing", 5)):
        assert column(opened(awkward, "service", shaft=shaft), "Change of reduced", "SFOC change") == [change]


def test_an_indicator_keeps_its_note_with_or_without_a_value(awkward):
    rows = opened(awkward, "service").rows_of("Indicators")
    assert {row["indicator"]: (row["Value, %"], row["Verdict"]) for row in rows} == {
        "speed_loss": (2, "She has slowed."),
        "dry_docking": (None, "No docking is logged."),
        "sfoc_change.wing": (5, "Provisional."),
    }


def test_a_year_has_its_newest_carbon_rating(awkward):
    (row,) = opened(awkward, "service").rows_of("By year")
    assert (row["year"], row["Rating"], row["Verdict"]) == ("2026", "C", "Rated C.")
    assert None not in row.values()


def test_the_highest_stress_is_shown_with_the_limits_at_its_own_rpm(awkward):
    rows = opened(awkward, "service").rows_of("Stress against")
    shown = [(row["Highest stress"], row["Continuous limit"], row["Transient limit"]) for row in rows]
    assert [each for each in shown if any(each)] == [(30, 40, 80)]


def test_a_use_of_the_power_reserve_and_a_speed_trial_are_listed_whole(awkward):
    for title in ("The record", "Speed at the stated"):
        (row,) = opened(awkward, "service").rows_of(title)
        assert None not in row.values()


def test_the_fleet_has_each_ships_newest_word(awkward):
    rows = opened(awkward, "fleet").rows_of("Ships by speed loss")
    assert {row["ship"]: row["Speed loss"] for row in rows} == {
        "Alfa": 2,
        "Bravo": 11,
        "Charlie": None,
        "Delta": -0.4,
    }


def test_the_newest_trial_opens_beside_the_newest_revision_of_the_one_before(awkward):
    review = opened(awkward, "trial")
    assert [review.variables[name] for name in ("trial", "beside", "beside_revision")] == [SECOND, FIRST, "2"]
    alone = opened(awkward, "trial", trial=FIRST, revision="2")
    curve = column(alone, "Engine power against", "trial curve", "B")
    assert column(review, "Engine power against", "beside curve") == curve != []


def test_a_superseded_revision_says_so(awkward):
    headlines = [
        column(opened(awkward, "trial", trial=FIRST, revision=revision), "Verdict", "Verdict")
        for revision in "12"
    ]
    assert headlines == [["Superseded: pick revision 2"], ["Valid: 13 of 13 points accepted"]]


def test_an_old_trial_fills_its_page_whatever_the_range_of_time(awkward):
    assert "$timeFilter" not in str(BOARDS["trial"])
    assert "timeseries" not in {panel["type"] for panel in BOARDS["trial"]["panels"]}
    for trial, points in ((FIRST, 13), (SECOND, 12)):
        review = opened(awkward, "trial", trial=trial, zoom=(0, 1))
        assert column(review, "Engine speed", "Accepted", "B") == [points]
        assert len(review.rows_of("As measured")) == points
        assert set(column(review, "What happened", "Event")) == {f"Trial {trial} started"}


def test_an_annotation_has_a_title_so_that_grafana_does_not_take_its_time(awkward):
    (mark,) = BOARDS["live"]["annotations"]["list"]
    (series,) = opened(awkward, "live").series(mark["target"]["query"])
    # Grafana names a column after its measurement.
    row = {
        f"{series['name']}.{name}": value
        for name, value in zip(series["columns"], *series["values"], strict=True)
    }
    shown = [row[mark["target"][key]] for key in ("titleColumn", "textColumn")]
    assert shown == ["alarm", "The meter is silent"]


def test_every_picker_asks_for_all_time_as_influxdb_3_needs():
    queries = [variable["query"] for board in BOARDS.values() for variable in board["templating"]["list"]]
    pickers = [query for query in queries if query.startswith("SHOW")]
    assert len(pickers) > 5
    assert all(query.endswith("time > 0") for query in pickers)
