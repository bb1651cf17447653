"""Every way a database fails, on real servers. A proxy in front adds what they cannot be made to do."""

import itertools
import logging
import time
from contextlib import ExitStack

import pytest

from shaftline.frame import Frame, Section
from shaftline.outputs import forwarder as forwarder_module
from shaftline.outputs.kinds import check_output
from shaftline.records import Record, event
from shaftline.settings.root import Ship
from shaftline.settings.storage import Influx
from tests.support import free_port, wait_for
from tests.support.databases import Influxd, Proxy, VictoriaMetrics
from tests.support.journals import (
    DAY,
    START,
    drain,
    forwarder_to,
    open_journal,
    running,
    sea_frames,
    small_frame,
    times,
    wait_until_level,
)

V2 = {"api": "v2", "org": "fleet", "bucket": "ships"}
NAMES = itertools.count()


@pytest.fixture(autouse=True)
def quick_retries(monkeypatch):
    monkeypatch.setattr(forwarder_module, "FIRST_RETRY_S", 0.02)
    monkeypatch.setattr(forwarder_module, "LONGEST_RETRY_S", 0.1)


@pytest.fixture(scope="module")
def shared_influxd(tmp_path_factory):
    with Influxd(tmp_path_factory.mktemp("influxd"), max_body_bytes=100_000) as server:
        yield server


@pytest.fixture
def influxd(shared_influxd):
    shared_influxd.query("DROP DATABASE shaftline")
    shared_influxd.query("CREATE DATABASE shaftline")
    return shared_influxd


@pytest.fixture(scope="module")
def victoria(tmp_path_factory):
    with VictoriaMetrics(tmp_path_factory.mktemp("victoria")) as server:
        yield server


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    with Influxd(tmp_path_factory.mktemp("guarded"), admin=("admin", "admin-secret")) as server:
        server.query("CREATE DATABASE shaftline")
        server.query("CREATE USER ship WITH PASSWORD 'pąss wörd'")
        server.query("GRANT WRITE ON shaftline TO ship")
        yield server


@pytest.fixture
def proxy(influxd):
    with Proxy(influxd) as proxy:
        yield proxy


def stored_times(server, measurement="navigation", **options):
    return [row["time"] / 1000 for row in server.query(f"SELECT * FROM {measurement}", **options)]


def wait_for_complaint(forwarder, text):
    wait_for(lambda: text in forwarder.health().detail)
    assert not forwarder.health().ok


def secret(tmp_path, text):
    (path := tmp_path / "secret").write_text(f"{text}\n", encoding="utf-8")
    return path


def test_frames_blocks_and_records_arrive_under_their_names(journal, influxd):
    shafts = {
        "port": Section({"torque_knm": 41, "shaft_rpm": 1e7}, {"fuel_kg_h": "stale"}, {"calibration": "z1"}),
        "starboard": Section({}, {"torque_knm": "stale"}),
    }
    journal.add_frames([Frame(START + 0.1, Section({"stw_knots": 9.7}), shafts)])
    journal.put_blocks([Frame(START, Section({}, {}, {"reason": "in port"}), shafts)])
    journal.record(Record("trial_point", START, {"trial": "7", "note": ""}, {"n": 3, "ok": True}))
    journal.record(Record("empty", START, {}, {}))
    assert drain(forwarder_to(influxd.url, journal)).detail == "up to date"
    frame, block = ({"ship": "Example", "time": START * 1000 + late} for late in (100, 0))
    port = {"shaft": "port", "torque_knm": 41, "shaft_rpm": 1e7, "calibration": "z1"}
    assert influxd.query("SELECT * FROM navigation") == [frame | {"stw_knots": 9.7}]
    assert influxd.query("SELECT * FROM propulsion") == [frame | port]
    assert influxd.query("SELECT * FROM propulsion_block") == [block | port]
    assert influxd.query("SELECT * FROM navigation_block") == [block | {"reason": "in port"}]
    assert influxd.query("SELECT * FROM trial_point") == [block | {"trial": "7", "n": 3, "ok": True}]
    types = {row["fieldKey"]: row["fieldType"] for row in influxd.query("SHOW FIELD KEYS")}
    assert types["torque_knm"] == types["n"] == "float"


def test_nothing_of_one_instant_is_overwritten_except_a_block_that_is_made_again(journal, influxd):
    forwarder = forwarder_to(influxd.url, journal)
    for speed in (1, 2):
        journal.add_frames([small_frame(START, speed)])
        journal.put_blocks([small_frame(START, speed)])
        journal.record(event(START, "alarm", f"alarm {speed}"))
        drain(forwarder)
    assert [row["stw_knots"] for row in influxd.query("SELECT * FROM navigation")] == [1, 2]
    assert [row["stw_knots"] for row in influxd.query("SELECT * FROM navigation_block")] == [2]
    assert [row["text"] for row in influxd.query("SELECT * FROM event")] == ["alarm 1", "alarm 2"]


AWKWARD = {
    # As typed: as a tag, as a field's text.
    'M/V "Ærø", no=1': ('M/V "Ærø", no=1', 'M/V "Ærø", no=1'),
    "100% %s #": ("100% %s #", "100% %s #"),
    "C:\\logs\\": ("C:\\logs＼", "C:\\logs\\"),
    'a\\, b\\"': ('a＼, b\\"', 'a\\, b\\"'),
    "one\r\nevent text=1 0\n": ("one\\nevent text=1 0\\n", "one\\nevent text=1 0\\n"),
}


@pytest.mark.parametrize("typed", AWKWARD)
def test_any_name_or_note_stays_text(journal, influxd, victoria, typed):
    as_tag, as_text = AWKWARD[typed]
    number = next(NAMES)
    journal.add_frames([Frame(START, Section(), {typed: Section({f"x{number}": 1}, {}, {"grade": typed})})])
    journal.record(Record("note", START, {"by": typed}, {"text": typed, typed: 2, f"x{number}": 1}))
    assert drain(forwarder_to(influxd.url, journal, ship=typed)).figures["rejected"] == 0
    (frame,), (note,) = (influxd.query(f"SELECT * FROM {name}") for name in ("propulsion", "note"))
    assert (frame["ship"], frame["shaft"], note["by"]) == (as_tag,) * 3
    assert (frame["grade"], note["text"]) == (as_text,) * 2
    assert len(influxd.query("SHOW MEASUREMENTS")) == 2
    drain(forwarder_to(victoria.url, journal, ship=typed, name="victoria", **V2))
    both = wait_for(lambda: len(found := victoria.export(f'{{__name__=~".*_x{number}"}}')) == 2 and found)
    assert [series["metric"]["ship"] for series in both] == [as_tag] * 2


def test_the_v2_route_with_gzip_delivers_every_value_and_marks_simulated_data(tmp_path, victoria):
    with open_journal(tmp_path, simulated=True) as journal:
        journal.import_frames(sea_frames(300))
        drain(forwarder_to(victoria.url, journal, gzip=True, token_file=secret(tmp_path, "t0ken"), **V2))
        torques = journal.frame_columns().shafts["main"].values["torque_knm"]

    def whole():
        return [series for series in victoria.export("propulsion_torque_knm") if len(series["values"]) == 300]

    (series,) = wait_for(whole)
    assert series["metric"].items() >= {"ship": "Example", "shaft": "main", "simulated": "true"}.items()
    assert series["timestamps"] == [1000 * (START + second) for second in range(300)]
    assert series["values"] == pytest.approx(torques, rel=1e-12)


def test_the_v2_route_names_the_bucket_and_carries_the_token_which_no_message_repeats(
    journal, proxy, tmp_path
):
    proxy.answer = lambda body: (401, {}, b'{"code":"unauthorized","message":"bad token s3cr3t=="}')
    forwarder = forwarder_to(proxy.url, journal, token_file=secret(tmp_path, "s3cr3t=="), **V2)
    with running(forwarder):
        wait_for_complaint(forwarder, "bad token ***); check token_file")
    request = proxy.requests[0]["handler"]
    assert request.path == "/api/v2/write?org=fleet&bucket=ships&precision=ms"
    assert request.headers["Authorization"] == "Token s3cr3t=="


def test_a_server_down_at_start_and_later_gets_everything_and_holds_up_no_other(journal, tmp_path, influxd):
    journal.import_frames(sea_frames(500, step=DAY / 100))
    shore = Influxd(tmp_path)
    patient, other = forwarder_to(shore.url, journal, name="shore"), forwarder_to(influxd.url, journal)
    with running(patient, other), ExitStack() as servers:
        wait_for_complaint(patient, "Connection refused")
        wait_until_level(other)
        assert stored_times(influxd) == times(journal)
        assert patient.health().figures["backlog"] == 500
        assert patient.health().figures["backlog_age_s"] > 5 * DAY
        servers.enter_context(shore)
        wait_until_level(patient)
        shore.stop(kill=True)
        journal.add_frames(sea_frames(50, START + 9 * DAY))
        wait_for_complaint(patient, "no answer")
        shore.start()
        wait_until_level(patient)
        assert stored_times(shore) == times(journal)
        assert patient.health().ok


def test_the_newest_goes_first_and_live_frames_overtake_the_backlog(journal, proxy, influxd, tmp_path):
    journal.import_frames(small_frame(START + second) for second in range(500))

    def a_live_frame_comes(body):
        if len(proxy.requests) == 1:
            with open_journal(tmp_path) as daemon:
                daemon.add_frames([small_frame(START + 500)])

    proxy.answer = a_live_frame_comes
    drain(forwarder_to(proxy.url, journal))
    sent = [
        [int(line.split()[-1]) // 1000 - START for line in r["body"].splitlines()] for r in proxy.requests
    ]
    assert [max(seconds) for seconds in sent[:2]] == [499, 500]
    assert 0 in sent[-1]
    assert sorted(itertools.chain(*sent)) == sorted(2 * [*range(501)])


def test_a_restarted_forwarder_sends_only_what_is_new(journal, proxy):
    for time_s in (START, START + 1):
        journal.add_frames([small_frame(time_s)])
        drain(forwarder_to(proxy.url, journal))
    assert [len(request["body"].splitlines()) for request in proxy.requests] == [2, 2]


@pytest.mark.parametrize(
    ("answer", "complaint"),
    [
        ((429, {}, b'{"message":"over quota"}'), "429 over quota"),
        ((503, {"Retry-After": "Fri, 01 Jan 2100 00:00:00 GMT"}, b""), "503"),
        ((500, {}, b'{"error":"timeout"}'), "500 timeout"),
        ((502, {}, b"\xff\xfe"), "busy or failing (502"),
        ((200, {}, b"\xff\xfe"), "does not answer as InfluxDB does"),
        ((200, {}, b"<html>Log in to use this link</html>"), "does not answer as InfluxDB does"),
        ((200, {}, b""), "does not answer as InfluxDB does"),
        ((202, {}, b""), "does not answer as InfluxDB does"),
        ((302, {"Location": "/login"}, b""), "302"),
        ((400, {}, b"Client sent an HTTP request to an HTTPS server."), "HTTPS server"),
        ((None, {}, b""), "no answer"),
    ],
)
def test_only_an_acknowledgement_moves_the_cursor(journal, proxy, influxd, answer, complaint):
    journal.add_frames(sea_frames(30))
    proxy.answer = lambda body: answer
    forwarder = forwarder_to(proxy.url, journal)
    with running(forwarder):
        wait_for_complaint(forwarder, complaint)
        assert forwarder.health().figures["backlog"] == 30
        proxy.answer = lambda body: None
        wait_until_level(forwarder)
    assert stored_times(influxd) == times(journal)
    assert forwarder.health().figures["rejected"] == 0


@pytest.mark.parametrize(
    "message",
    ["write buffer error: error from wal: disk full", "partial write: error from wal", "unheard of"],
)
def test_a_400_that_names_no_fault_of_a_line_rejects_nothing(journal, proxy, influxd, message):
    journal.add_frames(sea_frames(5))
    proxy.answer = lambda body: body and (400, {}, b'{"message":"%b"}' % message.encode())
    forwarder = forwarder_to(proxy.url, journal)
    with running(forwarder):
        wait_for_complaint(forwarder, message)
        proxy.answer = lambda body: None
        wait_until_level(forwarder)
    assert stored_times(influxd) == times(journal)
    assert forwarder.health().figures["rejected"] == 0


def test_retry_after_is_obeyed(journal, proxy):
    journal.add_frames([small_frame(START)])
    proxy.answer = lambda body: len(proxy.requests) == 1 and (429, {"Retry-After": "1"}, b"")
    drain(forwarder_to(proxy.url, journal))
    assert proxy.requests[1]["at"] - proxy.requests[0]["at"] >= 1


def test_a_wrong_password_is_said_never_shown_and_corrected_without_a_restart(
    journal, guarded, tmp_path, caplog
):
    caplog.set_level(logging.DEBUG)
    journal.add_frames(sea_frames(30))
    forwarder = forwarder_to(guarded.url, journal, username="ship", password_file=tmp_path / "secret")
    with running(forwarder):
        wait_for_complaint(forwarder, "cannot read this secret")
        secret(tmp_path, "mistyped")
        wait_for_complaint(forwarder, "401 authorization failed); check username and password_file")
        secret(tmp_path, "pąss wörd")
        wait_until_level(forwarder)
    assert stored_times(guarded) == times(journal)
    assert not any(word in caplog.text for word in ("mistyped", "wörd", "Basic"))


def test_a_missing_database_is_created_where_that_is_allowed(journal, influxd):
    journal.add_frames(sea_frames(30))
    drain(forwarder_to(influxd.url, journal, database='my "ship"'))
    assert stored_times(influxd, database='my "ship"') == times(journal)


def test_a_missing_database_is_waited_for_where_it_is_not(journal, guarded, tmp_path):
    journal.add_frames(sea_frames(30))
    login = {"username": "ship", "password_file": secret(tmp_path, "pąss wörd")}
    forwarder = forwarder_to(guarded.url, journal, database="later", **login)
    with running(forwarder):
        wait_for_complaint(forwarder, 'have an administrator run CREATE DATABASE "later"')
        guarded.query("CREATE DATABASE later")
        guarded.query("GRANT WRITE ON later TO ship")
        wait_until_level(forwarder)
    assert stored_times(guarded, database="later") == times(journal)


def test_a_type_conflict_costs_only_its_own_lines_which_are_counted_and_kept(journal, influxd, tmp_path):
    influxd.write(f'navigation depth_m="deep" {START - 1}000')
    frames = [small_frame(START + second) for second in range(100)]
    for second in (7, 60):
        frames[second].ship.values["depth_m"] = 50
    journal.add_frames(frames)
    health = drain(forwarder_to(influxd.url, journal))
    assert (health.ok, health.figures["rejected"]) == (False, 2)
    assert "field type conflict" in health.detail
    assert (len(stored_times(influxd)), len(stored_times(influxd, "propulsion"))) == (1 + 98, 100)
    assert drain(forwarder_to(influxd.url, journal)).figures["rejected"] == 2
    influxd.query("DROP MEASUREMENT navigation")
    influxd.write((tmp_path / "rejected" / "bridge.txt").read_text())
    assert stored_times(influxd) == [START + 7, START + 60]


def test_points_past_retention_are_rejected_in_few_requests_and_the_rest_arrives(journal, influxd):
    influxd.query("ALTER RETENTION POLICY autogen ON shaftline DURATION 2d SHARD DURATION 1d")
    recent = int(time.time()) - 100
    journal.import_frames(small_frame(start + second) for start in (START, recent) for second in range(500))
    health = drain(forwarder_to(influxd.url, journal))
    assert stored_times(influxd) == [*range(recent, recent + 500)]
    assert health.figures["rejected"] == 2 * 500
    assert health.figures["sent_bytes"] < 5 * 2000 * 70


def test_the_count_of_dropped_lines_is_read_where_the_database_is_named_after_it(journal, proxy):
    journal.add_frames(small_frame(START + second) for second in range(20))
    said = b"partial write: points beyond retention policy dropped=%d for database: a for retention policy: b"
    proxy.answer = lambda body: (400, {}, b'{"error":"%b"}' % (said % len(body.splitlines())))
    assert drain(forwarder_to(proxy.url, journal)).figures["rejected"] == 40
    assert len([request for request in proxy.requests if request["body"]]) == 1


def test_a_body_too_large_is_split_and_a_line_too_large_is_kept(journal, influxd):
    journal.import_frames(sea_frames(1500))
    journal.record(Record("essay", START, {}, {f"page{page}": "x" * 15_000 for page in range(8)}))
    assert drain(forwarder_to(influxd.url, journal)).figures["rejected"] == 1
    assert stored_times(influxd) == stored_times(influxd, "propulsion") == times(journal)


def test_a_server_that_refuses_whole_batches_still_gets_every_good_line(journal, proxy, influxd):
    journal.add_frames(small_frame(START + second, speed=second) for second in range(20))
    proxy.answer = lambda body: b"stw_knots=13 " in body and (400, {}, b'{"message":"unable to parse"}')
    assert drain(forwarder_to(proxy.url, journal)).figures["rejected"] == 1
    assert stored_times(influxd) == [START + second for second in range(20) if second != 13]


def test_a_summary_is_blocks_events_and_trials(journal, influxd):
    journal.add_frames([small_frame(START)])
    journal.put_blocks([small_frame(START)])
    journal.record(
        *(Record(name, START, {}, {"x": 1}) for name in ("health", "advice", "event", "trial_point"))
    )
    drain(forwarder_to(influxd.url, journal, send="summary"))
    measurements = {row["name"] for row in influxd.query("SHOW MEASUREMENTS")}
    assert measurements == {"event", "navigation_block", "propulsion_block", "trial_point"}


def test_a_thin_link_gets_gzip_and_no_more_than_its_rate(journal, proxy, influxd):
    journal.import_frames(sea_frames(200))
    proxy.answer = lambda body: len(proxy.requests) == 2 and (None, {}, b"")
    began = time.monotonic()
    drain(forwarder_to(proxy.url, journal, gzip=True, max_kbit_s=200))
    assert len(proxy.requests) > 2
    sent = 0
    for request in proxy.requests:
        assert 8 * sent <= 200_000 * (request["at"] - began)
        assert len(request["raw"]) < len(request["body"]) / 3
        sent += len(request["raw"])
    assert stored_times(influxd) == times(journal)


def test_the_check_gives_a_remedy_and_writes_nothing(influxd, guarded, victoria, tmp_path):
    def check(url, **keys):
        health = check_output(Influx(name="bridge", url=url, **keys), Ship(name="Example"))
        return f"{health.ok}: {health.detail}"

    login = {"username": "ship", "password_file": secret(tmp_path, "pąss wörd")}
    assert check(influxd.url) == f"True: {influxd.url} accepts writes"
    assert check(victoria.url, **V2).startswith("True")
    assert check(guarded.url, **login).startswith("True")
    assert (
        check(influxd.url, database="new") == 'True: database "new" does not exist; the daemon will create it'
    )
    assert check(guarded.url, database="new", **login).endswith("have an administrator create it")
    assert check(guarded.url).startswith("False: access is refused")
    assert check(influxd.url, **V2).endswith('try api = "v1"')
    assert "speaks https" in check(influxd.url.replace("http", "https"))
    assert "that the server is running" in check(f"http://127.0.0.1:{free_port()}")
    assert influxd.query("SHOW SERIES") == []
    assert {"name": "new"} not in influxd.query("SHOW DATABASES")
