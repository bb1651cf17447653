"""A PC in QEMU, under software emulation, wired to a simulated ship's instruments.

Its only network is a loopback port that leads to its sshd. SIGKILL to QEMU is a power cut: all that the
guest's kernel has not handed to the disk is lost.
"""

import json
import re
import socket
import subprocess
import urllib.error
import urllib.request
from contextlib import suppress

from tests.bridge_pc.debian import USER, debian
from tests.support import ROOT, free_port, wait_for

PATIENCE_S = 1800
"""Only ends a hang. Emulation on a busy host is slow."""
CONFIG = "/etc/shaftline/ship.toml"
FUEL_ADAPTER = "usb-serial,id=fuel,chardev=supply,serial=A10KFUEL,bus=usb.0,port=1"

_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))
# All after `quiet` only shortens the boot.
_KERNEL = (
    "root=/dev/vda ro net.ifnames=0 console=ttyS0 quiet mitigations=off cryptomgr.notests audit=0 "
    "nokaslr norandmaps init_on_alloc=0 transparent_hugepage=never apparmor=0 nowatchdog"
)
_LINKS = {
    "amplifier": '"serial:/dev/serial/by-id/usb-QEMU_QEMU_USB_SERIAL_A10KGSV2-if00-port0?baud=38400"',
    "automation": '"tcp://127.0.0.1:5020"',
    "supply": '"serial:/dev/shaftline-fuel?baud=19200&parity=E"',
    "return": '"serial:/dev/shaftline-fuel?baud=19200&parity=E"',
    "nav": '"serial:/dev/ttyS1?baud=115200&parity=E"',
}
INSTRUMENTS = {"speed": 100, "torque_hz": 20, "reports_per_s": 2}
"""For the berth. The emulated PC is some thirty times slower than a real one."""


def ship_configuration(changes=None):
    """The example ship on a UART, two USB adapters and a TCP port, without her weather station."""
    text = (ROOT / "config/horyzont-ii.toml").read_text(encoding="utf-8")
    text = re.sub(r'\[\[device\]\].*\nname = "weather"\n(.+\n)+|.* = "weather\..*\n', "", text)
    for name, link in _LINKS.items():
        text = re.sub(rf'(name = "{name}"\nlink = ).*', rf"\g<1>{link}", text)
    for old, new in ({"[ship]\n": "[ship]\nsimulated = true\n"} | (changes or {})).items():
        assert old in text, old
        text = text.replace(old, new)
    return text


class Machine:
    def __init__(self, disk, berth):
        self.folder, self.helm = disk.parent, berth.helm
        self._disk, self._rig = disk, berth.rig
        self._qemu = self._tunnel = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.cut_power()

    def power_on(self, rtc="utc", usb_disks=()):
        """Returns when it takes commands."""
        # Or the host's buffers would fill with old readings while the PC boots.
        self._rig.silenced = set(self._rig.streams)
        self._ssh_port, self._api_port = free_port(), free_port()
        base, links = debian(), self._rig.links
        options = f"""-accel tcg -machine q35,sata=off,smbus=off -cpu Nehalem -smp 1 -m 1024
            -display none -nodefaults -kernel {base}/kernel -initrd {base}/initrd -rtc base={rtc}
            -drive file={self._disk},format=raw,if=virtio,cache=writeback -device virtio-rng-pci
            -nic user,model=virtio-net-pci,restrict=on,hostfwd=tcp:127.0.0.1:{self._ssh_port}-10.0.2.15:22
            -chardev file,id=console,path={self.folder}/console.log -device isa-serial,chardev=console,index=0
            -monitor unix:{self.folder}/monitor,server=on,wait=off -device qemu-xhci,id=usb"""
        options += f" -chardev socket,id=nav,host=127.0.0.1,port={links['nav'].rpartition(':')[2]},nodelay=on"
        options += " -device isa-serial,chardev=nav,index=1"
        for name in ("supply", "amplifier"):
            options += f" -chardev serial,id={name},path={re.search('/dev/[^?]*', links[name])[0]}"
        options += f" -device {FUEL_ADAPTER}"
        options += " -device usb-serial,chardev=amplifier,serial=A10KGSV2,bus=usb.0,port=2"
        for disk in usb_disks:
            options += f" -drive {_drive(disk)} -device {_storage(disk)}"
        self._qemu = subprocess.Popen(["qemu-system-x86_64", *options.split(), "-append", _KERNEL])
        wait_for(self._open_tunnel, PATIENCE_S, 0.5)

    def cut_power(self):
        for process in (processes := list(filter(None, (self._qemu, self._tunnel)))):
            process.kill()
        for process in processes:
            process.wait()
        self._qemu = self._tunnel = None

    def monitor(self, command):
        with socket.socket(socket.AF_UNIX) as line:
            line.connect(str(self.folder / "monitor"))
            line.sendall(f"{command}\n".encode())
            heard = b""
            while heard.count(b"(qemu)") < 2:
                heard += line.recv(4096)
        assert b"Error" not in heard, heard

    def plug(self, disk):
        self.monitor(f"drive_add 0 {_drive(disk)}")
        self.monitor(f"device_add {_storage(disk)}")

    def pull(self, disk):
        self.monitor(f"device_del {disk.stem}")

    def sh(self, script, check=True, stdin=""):
        """Runs as the ship's engineer. Returns what it printed."""
        done = subprocess.run(
            self._ssh(f"set -e; exec 2>&1; {script}"), input=stdin, capture_output=True, text=True
        )
        assert not (check and done.returncode), f"{script}\n{done.stdout}{done.stderr}"
        return done.stdout.strip()

    def open_shell(self, script):
        return subprocess.Popen(self._ssh(script), stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)

    def cut_power_during(self, script, when):
        """Start the script, and cut as soon as the shell's condition holds."""
        # `read` stands for `sleep`, as starting a process is slow here.
        watch = f"until {when}; do [ -e /proc/$! ]; read -rt 0.3 || :; done; echo now; wait"
        with self.open_shell(f"set -e; (\n{script}) >/tmp/script.log 2>&1 & {watch}") as shell:
            assert shell.stdout.readline() == b"now\n", self.sh("cat /tmp/script.log")
            self.cut_power()

    def write(self, path, text):
        self.sh(f"sudo tee {path} >/dev/null", stdin=text)

    def service(self, key):
        return self.sh(f"systemctl show shaftline --value -p {key}")

    def log_in_again(self):
        self._tunnel.kill()
        self._tunnel.wait()
        wait_for(self._open_tunnel, PATIENCE_S)

    def api(self, path, body=None):
        """None for a 404."""
        url, content = f"http://127.0.0.1:{self._api_port}/api/{path}", body and json.dumps(body).encode()
        request = urllib.request.Request(url, content, {"Content-Type": "application/json"})
        try:
            with _DIRECT.open(request, timeout=PATIENCE_S) as reply:
                return json.load(reply)
        except urllib.error.HTTPError as refusal:
            if refusal.code != 404:
                raise AssertionError(f"{path}: {refusal.read()}") from None
            return None

    def await_values(self):
        """Until every instrument's values are live. Returns that frame."""

        def whole_frame():
            with suppress(OSError):
                live = self.api("live")
                self._rig.silenced = set()
                shaft = live["shafts"].get("main", {})
                return shaft.get("sfoc_g_kwh") and live["navigation"].get("stw_knots") and live
            return None

        return wait_for(whole_frame, PATIENCE_S, 1.5)

    def _ssh(self, *arguments):
        options = f"""-F none -i {debian()}/key -p {self._ssh_port} -S {self.folder}/ssh -o BatchMode=yes
            -o StrictHostKeyChecking=no -o UserKnownHostsFile=/dev/null -q -o ConnectTimeout=20"""
        return ["ssh", *options.split(), f"{USER}@127.0.0.1", *arguments]

    def _open_tunnel(self):
        """One connection carries the commands, the API and Modbus TCP."""
        assert self._qemu.poll() is None, "QEMU has ended"
        if not _greets(self._ssh_port):
            return False
        (control := self.folder / "ssh").unlink(missing_ok=True)
        console = f"127.0.0.1:{self._api_port}:127.0.0.1:8750"
        automation = f"127.0.0.1:5020:{self._rig.links['automation'].removeprefix('tcp://')}"
        self._tunnel = subprocess.Popen(self._ssh("-MN", "-L", console, "-R", automation))
        wait_for(lambda: control.exists() or self._tunnel.poll() is not None, PATIENCE_S)
        return control.exists()


def _greets(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port), timeout=2) as line:
        return line.recv(4).startswith(b"SSH")
    return False


def _drive(disk):
    """Slow, so that a cut can fall inside a backup."""
    return f"if=none,id={disk.stem}-drive,file={disk},format=raw,cache=writeback,throttling.bps-write=100000"


def _storage(disk):
    return f"usb-storage,id={disk.stem},drive={disk.stem}-drive,bus=usb.0,removable=on"
