# shellcheck shell=bash
# Shared by the scripts in this folder. Sourcing it moves to the top of the source tree.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

# Debian's own interpreter: another python3 on the PATH would not see Debian's modules.
export PYTHON=/usr/bin/python3
# Unlike -G, this leaves a build tree that was made with another generator as it is.
export CMAKE_GENERATOR=Ninja

fail() {
    echo "${0##*/}: $*" >&2
    exit 1
}

have() {
    command -v "$1" >/dev/null
}

as_root() {
    if ((EUID == 0)); then
        "$@"
    elif have sudo; then
        sudo "$@"
    else
        fail "this needs root or sudo: $*"
    fi
}

# listed_packages KIND...: the Debian packages in scripts/packages/KIND-*.txt.
listed_packages() {
    local kind
    for kind; do
        awk '{ sub(/#.*/, "") } NF { print $1 }' scripts/packages/"$kind"-*.txt
    done | sort -u
}

root_apt() {
    as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 \
        -o Acquire::Retries=3 -o Dpkg::Use-Pty=0 "$@"
}

# One broken third-party source must not stop us: what follows fails if it matters.
update_package_lists() {
    root_apt update || true
}

# install_packages PACKAGE...: installs those that are missing, and needs no root if none is.
install_packages() {
    if ! have apt-get; then
        echo "This is not Debian, so make sure of the equivalents of: $*" >&2
        return
    fi
    local missing
    mapfile -t missing < <(printf '%s\n' "$@" | grep -vxFf <(
        dpkg-query -W -f '${db:Status-Status} ${Package}\n' | sed -n 's/^installed //p'
    ))
    ((${#missing[@]})) || return 0
    echo "Installing ${missing[*]}"
    update_package_lists
    root_apt install -y --no-install-recommends "${missing[@]}" >/dev/null
}

# Installs the locked npm tools, unless that very lock file is installed already.
install_npm_tools() {
    local stamp=scripts/npm/node_modules/.installed-lock
    cmp -s scripts/npm/package-lock.json "$stamp" && return
    (cd scripts/npm && quietly npm ci --ignore-scripts --no-audit --no-fund --no-update-notifier) &&
        cp scripts/npm/package-lock.json "$stamp"
}

# quietly COMMAND...: shows the command's output only if it fails, less Ninja's progress.
quietly() {
    local output
    output=$("$@" 2>&1) || {
        grep -v '^\[[0-9]*/[0-9]*\] ' <<<"$output" >&2 || true
        return 1
    }
}
