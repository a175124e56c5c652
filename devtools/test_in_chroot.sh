#!/usr/bin/env bash
# Runs tests on another Debian suite's libraries, in a chroot that is kept. Needs root.
# Usage: test_in_chroot.sh SUITE DATA [make arguments]
set -euo pipefail
suite=$1 data=$2
shift 2
root=${CHROOTS:-/var/tmp}/roadline-$suite

if [ ! -e "$root/.complete" ]; then
  command -v mmdebstrap >/dev/null || { apt-get update -qq && apt-get install -y -qq mmdebstrap; }
  # The package lists of an unsupported suite have expired, so their date is not checked.
  mmdebstrap --variant=apt --include=make,ca-certificates \
    --aptopt='Acquire::Check-Valid-Until "false"' --dpkgopt=force-unsafe-io \
    --dpkgopt='path-exclude=/usr/share/doc/*' "$suite" "$root"
  touch "$root/.complete"
fi

# The chroot reaches package mirrors the way that this machine does.
for file in /etc/resolv.conf /etc/hosts /etc/pip.conf; do
  [ ! -e "$file" ] || cp -L --remove-destination "$file" "$root$file"
done
cp -L /etc/ssl/certs/ca-certificates.crt "$root/etc/host-certificates.crt"
mkdir -p "$root/checkout" "$root/shared/data" "$root/shared/cases"

# The mounts are in their own namespace, so they go away when the command ends.
unshare --mount bash -euc '
  root=$1 data=$2
  shift 2
  mount --rbind /dev "$root/dev"
  mount -t proc proc "$root/proc"
  mount --bind "$PWD" "$root/checkout"
  [ ! -d "$data" ] || mount --bind -o ro "$data" "$root/shared/data"
  [ ! -d "$data/../cases" ] || mount --bind -o ro "$data/../cases" "$root/shared/cases"
  chroot "$root" env -u MAKEFLAGS LC_ALL=C.UTF-8 {PIP_CERT,REQUESTS_CA_BUNDLE}=/etc/host-certificates.crt \
    make -C /checkout VENV=/opt/venv DATA=/shared/data "$@"
' bash "$root" "$data" "$@"
