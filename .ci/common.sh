# What both scripts start with. They expect a new x86-64 Debian 12 machine with Node and g++.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
export NO_COLOR=1

# Real files, where there are some; the tests that need them are skipped otherwise.
if [ -d ../shared/samples ]; then export ORTHANT_SAMPLES="$PWD/../shared/samples"; fi

step() { printf '\n== %s (at %d s)\n' "$1" "$SECONDS"; }

install_packages() {
  step 'System packages'
  if dpkg -s "$@" >/dev/null 2>&1; then return; fi
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}
