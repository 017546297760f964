# shellcheck shell=bash
# Helpers for .ci/run and the scripts in .ci/checks.

step() {
  printf '\n== %s (at %d s)\n' "$1" "$SECONDS"
}

# Installs those of the named Debian packages that are missing.
debian_packages() {
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "${missing[@]}"
}

# Prints the path of the command as the tests build it. `cargo build` would give the dependencies
# other features, and so compile them all again.
tested_command() {
  cargo test --quiet -p adiabat --test outside --no-run >&2
  realpath "${CARGO_TARGET_DIR:-target}/debug/adiabat"
}
