"""What happens to the emulated PC. Each scenario returns a sentence on what it found."""

import re
import time

from shaftline.times import parse_time
from tests.bridge_pc.disks import VERSION, blank_disk
from tests.bridge_pc.machine import CONFIG, FUEL_ADAPTER, PATIENCE_S, ship_configuration
from tests.bridge_pc.manual import FIRST_RELEASE, commands
from tests.bridge_pc.power_cuts import query
from tests.support import wait_for

RULES = "/etc/udev/rules.d/99-shaftline.rules"
WARNINGS = "sudo journalctl -u shaftline -p warning -o cat"


def until(condition):
    return wait_for(condition, PATIENCE_S, 1)


def reboot(pc, **options):
    pc.cut_power()
    pc.power_on(**options)
    return pc.await_values()


def describe_ship(pc):
    """The configuration, and the udev example with the adapter's serial number put in."""
    pc.write(CONFIG, ship_configuration())
    pc.sh(f"sudo sed -i '/A10KXXXX/ {{s/^#//; s/A10KXXXX/A10KFUEL/}}' {RULES}")
    pc.sh("sudo udevadm control --reload && sudo udevadm trigger --subsystem-match=tty --settle")


def commission(pc):
    *_, init, enable = commands("Install")
    pc.sh(init)
    pc.sh(enable, check=False)
    until(lambda: "Not running: These links are still the example's" in pc.service("StatusText"))
    assert 'device "nav": tcp://192.0.2.20:10110' in pc.sh(WARNINGS)
    describe_ship(pc)
    pc.sh("sudo systemctl restart shaftline && sync")
    pc.await_values()
    until(lambda: pc.service("StatusText").startswith("Recording"))
    return "the unedited example is refused, in the status and the log; the ship's own file runs"


def boot(pc):
    reboot(pc)
    assert pc.service("NRestarts") == "0"
    assert pc.sh("shaftline --version") == f"shaftline {VERSION}"
    return "it starts in its sandbox, and reads a UART, two USB adapters and a TCP port"


def check(pc):
    other = "/etc/shaftline/other.toml"
    pc.sh("echo secret-of-the-console > /etc/shaftline/token && chmod 600 /etc/shaftline/token")
    pc.write(other, '[ship]\nname = "Other"\nsimulated = true\n[web]\ntoken_file = "token"\n')
    assert "cannot read /etc/shaftline/token" in pc.sh(f"shaftline check --json -c {other}", check=False)
    pc.sh(f"chmod 640 /etc/shaftline/token && shaftline check -c {other}")
    return "a secret that only the engineer can read fails, and passes once the group can"


def replug(pc):
    started, before = pc.service("MainPID"), pc.sh("readlink /dev/shaftline-fuel")
    with pc.open_shell("trap '' HUP; exec 3</dev/shaftline-fuel; echo held; read -r _") as holder:
        holder.stdout.readline()  # While the old port is open, the adapter gets another number.
        pc.monitor("device_del fuel")
        until(lambda: (shaft := pc.api("live")["shafts"].get("main")) and shaft["fuel_kg_h"] is None)
        until(lambda: "supply" in pc.service("StatusText"))
        pc.monitor(f"device_add {FUEL_ADAPTER}")
        pc.await_values()
    after = pc.sh("readlink /dev/shaftline-fuel")
    assert after != before
    assert pc.service("MainPID") == started
    return f"the fuel meters' adapter left as {before} and was read again as {after}"


def watchdog(pc):
    frozen = pc.service("MainPID")
    pc.sh(f"sudo kill -STOP {frozen}")
    until(lambda: pc.service("MainPID") not in (frozen, "0"))
    pc.await_values()
    log = pc.sh(WARNINGS)
    assert "Watchdog timeout" in log
    assert re.search(r'(?s)most recent call first.*acquisition/loop.py", line', log), log
    return "a frozen daemon was restarted, and the log has its threads' stacks"


def backup(pc):
    (back_up,), (restore,) = commands("Back up"), commands("Restore")
    stick = blank_disk(pc.folder / "stick.img", "mkfs.vfat", "-n", "STICK")

    def boot_with_stick():
        reboot(pc, usb_disks=[stick])
        until(lambda: "STICK" in pc.sh("ls /dev/disk/by-label", check=False))
        pc.sh("sudo mkdir -p /media/stick && sudo mount -o uid=$(id -u) LABEL=STICK /media/stick")

    def backups():
        return pc.sh("find /media/stick -name '*.sqlite'").split()

    boot_with_stick()
    pc.cut_power_during(back_up, when="compgen -G '/media/stick/shaftline/*.partial' >/dev/null")
    boot_with_stick()
    assert not backups(), "the cut came too late, or an unfinished backup has its name"
    frames = re.search(r"([\d,]+) frames", pc.sh(back_up))[1]
    boot_with_stick()  # The power went as the command returned.
    assert len(backups()) == 1

    newest = query(pc, "SELECT max(time_ms) FROM frames")[0]
    for _ in range(2):
        assert f"{frames} frames" in pc.sh(restore)
    pc.await_values()
    first, _ = pc.sh("ls -d /var/lib/shaftline/before-restore-*").split()
    assert query(pc, "SELECT max(time_ms) FROM frames", first)[0] >= newest
    until(lambda: query(pc, "SELECT max(time_ms) FROM frames")[0] > newest)
    return "a cut during it left no false backup, a cut right after it a whole one; two restores lost nothing"


def flat_battery(pc):
    def clock_alarms():
        return [
            alarm for alarm in pc.api("alarms")["standing"] if "clock" in alarm["key"] and alarm["active"]
        ]

    before = query(pc, "SELECT min(time_ms) FROM frames UNION ALL SELECT max(time_ms) FROM frames")
    pc.cut_power()
    pc.power_on(rtc="2009-01-01T00:00:00")
    assert float(pc.sh("date +%s")) < before[0] / 1000 - 86_400
    pc.await_values()
    until(clock_alarms)
    until(lambda: "clock" in pc.service("StatusText"))
    pc.sh(f"sudo date -s @{time.time():.0f}")
    until(lambda: not clock_alarms())
    until(lambda: abs(query(pc, "SELECT max(time_ms) FROM frames")[0] / 1000 - time.time()) < 30)
    until(lambda: query(pc, "SELECT min(time_ms) FROM frames") == before[:1])
    return "the alarm rose, and cleared when the clock was set; no frame is left in the wrong year"


def pulled_disk(pc):
    disk = blank_disk(pc.folder / "journal.img", "mkfs.ext4", "-q", "-L", "JOURNAL")
    directory = "/var/lib/shaftline/disk/journal"

    def ride_out_absence():
        started = pc.service("MainPID")
        until(lambda: pc.service("StatusText").startswith("Not recording"))
        first = parse_time(pc.await_values()["time"])
        last = until(lambda: (now := parse_time(pc.await_values()["time"])) > first + 70 and now)
        assert pc.sh("ls -A /var/lib/shaftline/disk") == ""
        pc.plug(disk)
        until(lambda: pc.service("StatusText").startswith("Recording"))
        span = f"time_ms BETWEEN {first * 1000:.0f} AND {last * 1000:.0f}"
        stored = query(pc, f"SELECT time_ms FROM frames WHERE {span}", directory)
        assert (stored[0], stored[-1]) == (round(first * 1000), round(last * 1000))
        assert len(stored) > 0.9 * (last - first)
        assert pc.service("MainPID") == started

    pc.plug(disk)
    pc.sh(commands("The journal on another disk")[0])
    pc.write(CONFIG, ship_configuration({'directory = "data"': 'directory = "data/disk/journal"'}))
    pc.sh("sync")
    reboot(pc, usb_disks=[disk])
    until(lambda: pc.service("StatusText").startswith("Recording"))
    pc.pull(disk)
    ride_out_absence()
    reboot(pc)
    ride_out_absence()
    assert query(pc, "PRAGMA integrity_check", directory) == ["ok"]
    return "pulled for 70 s, and absent at a boot: live values went on, and their frames were written later"


def upgrade(pc):
    """On a PC with release 0.1.0."""
    (install,), (roll_back,) = commands("Upgrade"), commands("Undo an upgrade")

    def runs(version):
        pc.await_values()
        assert pc.api("ship")["version"] == version
        assert pc.sh("shaftline --version") == f"shaftline {version}"
        assert ("SyslogLevel" in pc.sh("systemctl cat shaftline")) == (version == VERSION)
        assert query(pc, "SELECT min(time_ms) FROM frames") == first_frame

    def after_boot_runs(version):
        reboot(pc)
        runs(version)

    describe_ship(pc)
    pc.sh(commands("Install", FIRST_RELEASE)[2] + "sync")
    pc.await_values()
    first_frame = until(lambda: query(pc, "SELECT time_ms FROM frames LIMIT 1"))
    pc.cut_power_during(install, when="compgen -G '/opt/shaftline-versions/*/lib/*/*/*.dist-info' >/dev/null")
    after_boot_runs("0.1.0")
    pc.cut_power_during(install, when="[ -L /opt/shaftline ]")
    after_boot_runs(VERSION)
    assert "Finished" in pc.sh("sudo journalctl -b -u shaftline-finish-upgrade"), "the cut came too late"
    pc.sh(roll_back)
    runs("0.1.0")
    pc.sh(install)
    after_boot_runs(VERSION)  # The power went as the command returned.
    return "from 0.1.0, a cut while building left it, and cuts in and after the switch the new; it rolls back"


def install(pc):
    """On a PC with only Debian."""
    script = commands("Install")[1]
    pc.cut_power_during(script, when="compgen -G '/opt/shaftline-versions/*/lib/*/*/pip' >/dev/null")
    pc.power_on()
    assert pc.sh("find /opt /etc /usr/local/bin -maxdepth 3 -name shaftline -o -name shaftline.service") == ""
    pc.sh(script)
    pc.cut_power()
    pc.power_on()
    assert "Nothing to do" in pc.sh(script)
    pc.log_in_again()
    commission(pc)
    return "a cut during it left nothing installed, and a cut right after it a whole installation"
