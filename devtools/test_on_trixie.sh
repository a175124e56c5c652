#!/usr/bin/env bash
# Runs the tests in a Debian 13 chroot: QGIS 3.40, Python 3.13, NumPy 2 and shapely 2. Needs root.
set -euo pipefail
data=$1
shift
root=${TRIXIE_ROOT:-/var/tmp/roadline-trixie}

if [ ! -e "$root/.complete" ]; then
  command -v mmdebstrap >/dev/null || { apt-get update -qq && apt-get install -y -qq mmdebstrap; }
  mmdebstrap --variant=apt --include=make,ca-certificates,qgis,python3-qgis trixie "$root"
  touch "$root/.complete"
fi

# The chroot reaches package mirrors the way that this machine does.
for file in /etc/resolv.conf /etc/hosts /etc/pip.conf /etc/ssl/certs/ca-certificates.crt; do
  [ ! -e "$file" ] || cp -L --remove-destination "$file" "$root$file"
done
mkdir -p "$root/checkout" "$root/data"

# The mounts belong to a namespace of their own, and end with it.
unshare --mount bash -euc '
  root=$1 data=$2
  shift 2
  mount --rbind /dev "$root/dev"
  mount -t proc proc "$root/proc"
  mount --bind "$PWD" "$root/checkout"
  [ ! -d "$data" ] || mount --bind -o ro "$data" "$root/data"
  chroot "$root" make -C /checkout pytest VENV=/opt/venv DATA=/data TESTS="$*"
' bash "$root" "$data" "$@"
