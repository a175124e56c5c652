#!/usr/bin/env bash
# Installs QGIS where it is missing, and makes a venv in which this checkout is `roadline`.
set -euo pipefail
venv=$1
packages=(python3-gdal python3-scipy python3-shapely python3-skimage python3-scikit-fmm
  python3-pil libopenblas0-pthread python3-venv git)
[ -n "${WITHOUT_QGIS:-}" ] || packages+=(qgis python3-qgis qgis-providers qttools5-dev-tools
  postgresql-postgis osmium-tool xvfb xauth)

installed=$(dpkg-query -W -f '${Status}\n' "${packages[@]}" 2>/dev/null | grep -c 'ok installed' || true)
if [ "$installed" -lt "${#packages[@]}" ]; then
  as_root=()
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  # The tests start a server of their own, so PostgreSQL's package must not make its usual one.
  no_cluster=/etc/postgresql-common/createcluster.d/roadline.conf
  "${as_root[@]}" mkdir -p "$(dirname "$no_cluster")"
  trap '"${as_root[@]}" rm -f "$no_cluster"' EXIT
  echo 'create_main_cluster = false' | "${as_root[@]}" tee "$no_cluster" >/dev/null
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq \
    --no-install-recommends "${packages[@]}" fonts-dejavu-core
fi

/usr/bin/python3 -m venv --system-site-packages "$venv"
site=$("$venv/bin/python" -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
mkdir -p "$venv/src"
ln -sfn "$PWD" "$venv/src/roadline"
realpath "$venv/src" >"$site/roadline.pth"
"$venv/bin/python" -c 'import numpy; print("numpy==" + numpy.__version__)' >"$venv/constraints.txt"
