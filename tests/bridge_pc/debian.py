"""A minimal Debian 12 for the emulated PC, built once and cached. It holds nothing of Shaftline."""

import hashlib
import os
import shutil
import subprocess
from pathlib import Path

CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "shaftline" / "bridge-pc"
USER = "chief"

_PACKAGES = (
    "systemd systemd-sysv udev dbus kmod linux-image-amd64 initramfs-tools python3 python3-venv sudo procps "
    "openssh-server iproute2 acl login dosfstools e2fsprogs zstd"
)
# Boots are most of a run's time, so the initramfs is small and whatever Shaftline does not need is masked.
_SET_UP = f"""
printf 'virtio_pci\\nvirtio_blk\\nvirtio_net\\next4\\ncrc32c_generic\\n' > /etc/initramfs-tools/modules
printf 'MODULES=list\\nCOMPRESS=zstd\\n' > /etc/initramfs-tools/conf.d/small
echo '/dev/vda / ext4 errors=remount-ro 0 1' > /etc/fstab
echo bridge > /etc/hostname
echo '127.0.0.1 localhost bridge' > /etc/hosts
: > /etc/resolv.conf
update-initramfs -u
mkdir -p /etc/systemd/system/ssh.service.d
printf '[Service]\\nExecStartPre=\\nExecStartPre=ip address replace 10.0.2.15/24 dev eth0\\n%s\\n' \\
    'ExecStartPre=ip link set eth0 up' > /etc/systemd/system/ssh.service.d/network.conf
systemctl mask getty.target systemd-logind apt-daily.timer apt-daily-upgrade.timer dpkg-db-backup.timer \\
    e2scrub_all.timer e2scrub_reap.service fstrim.timer systemd-networkd-wait-online systemd-pstore \\
    sys-kernel-debug.mount sys-kernel-tracing.mount sys-kernel-config.mount sys-fs-fuse-connections.mount \\
    dev-hugepages.mount modprobe@drm.service modprobe@fuse.service modprobe@efi_pstore.service \\
    modprobe@configfs.service modprobe@dm_mod.service modprobe@loop.service systemd-binfmt \\
    systemd-update-utmp systemd-update-utmp-runlevel systemd-network-generator systemd-modules-load \\
    systemd-sysctl systemd-random-seed systemd-networkd systemd-networkd.socket kmod-static-nodes
for module in psmouse evdev pcspkr i2c_i801 lpc_ich iTCO_wdt ahci button joydev serio_raw kvm_intel kvm_amd
do echo "blacklist $module"; done > /etc/modprobe.d/unused.conf
printf 'UsePAM no\\nKexAlgorithms curve25519-sha256\\nHostKey /etc/ssh/ssh_host_ed25519_key\\n' \\
    > /etc/ssh/sshd_config.d/quick.conf
useradd --create-home --shell /bin/bash --password '*' {USER}
echo '{USER} ALL=(ALL) NOPASSWD: ALL' > /etc/sudoers.d/{USER}
install -D -o {USER} /key.pub /home/{USER}/.ssh/authorized_keys
"""


def debian() -> Path:
    """A folder with the file tree `root`, the `kernel`, the `initrd` and the ssh `key` of its user."""
    folder = CACHE / f"debian-{hashlib.sha256((_PACKAGES + _SET_UP).encode()).hexdigest()[:8]}"
    if (folder / "initrd").exists():
        return folder
    print("Building Debian, once", flush=True)
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    root = folder / "root"
    run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-C", USER, "-f", folder / "key")
    run(
        *("mmdebstrap", "--variant=minbase", f"--include={_PACKAGES}", "--dpkgopt=force-unsafe-io"),
        f"--customize-hook=upload {folder / 'key.pub'} /key.pub",
        '--customize-hook=chroot "$1" sh -ec "$SET_UP"',
        *("bookworm", root),
        env=os.environ | {"SET_UP": _SET_UP},
    )
    shutil.copy(max(root.glob("boot/vmlinuz-*")), folder / "kernel")
    shutil.copy(max(root.glob("boot/initrd.img-*")), folder / "initrd")
    return folder


def run(*command, **options):
    """A command on the host. Returns its output."""
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, f"{command}\n{done.stdout[-3000:]}{done.stderr[-3000:]}"
    return done.stdout
