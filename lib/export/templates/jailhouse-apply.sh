#!/bin/sh
# Usage: apply.sh ROOT.cell
# Starts Jailhouse with this allocation's colours and MemGuard budgets. Build ROOT.cell from your
# own config and root-colours.h, run build.sh, put each guest's image here as coreN.bin, and run
# this as root on the board. Disabling Jailhouse undoes it all.
#
#@generated
set -eu

fail() {
    echo "$0: $*" >&2
    exit 1
}

# field OFFSET BYTES: an unsigned number from the root cell, in hexadecimal.
field() {
    echo "0x$(od -An -t "x$2" -j "$1" -N "$2" "$root" | tr -d ' ')"
}

# overlap START SIZE START SIZE
overlap() {
    [ $(($2 > 0 && $4 > 0 && $1 < $3 + $4 && $3 < $1 + $2)) -eq 1 ]
}

# Branches of the fork share a revision number, so only the file's size tells their layouts apart.
check_layout() {
    size=$(wc -c <"$root")
    if [ "$size" -lt 584 ] || [ "$(head -c 5 "$root")" != JHSYS ]; then
        fail "$root is not a root cell"
    fi
    expected=584 offset=496
    for item_size in 1 40 12 32 4 56 8 4 20; do
        expected=$((expected + item_size * $(field $offset 4)))
        offset=$((offset + 4))
    done
    [ "$size" -eq $expected ] || fail "$root does not have the layout of the branch minerva/next"
    [ $(($(field 324 8))) -eq $((WAY_SIZE)) ] || fail "$root must set way_size to $WAY_SIZE"
}

# Prints each region's physical start, size, flags and colours.
list_regions() {
    offset=$((584 + $(field 496 4)))
    end=$((offset + 40 * $(field 500 4)))
    while [ $offset -lt $end ]; do
        echo "$(field $offset 8) $(field $((offset + 16)) 8) $(field $((offset + 24)) 8)" \
            "$(field $((offset + 32)) 8)"
        offset=$((offset + 40))
    done
}

# check_coloured START SIZE MASK: Jailhouse spreads the region over its span without any check.
check_coloured() {
    [ "$3" = "$ROOT_MASK" ] || fail "the root region at $1 has the colours $3, not $ROOT_MASK"
    [ $(($1 % WAY_SIZE)) -eq 0 ] || fail "the root region at $1 is not aligned to the way size"
    per_stride=$((ROOT_COLOURS * 4096))
    strides=$((($2 + per_stride - 1) / per_stride))
    span=$((strides * WAY_SIZE))
    [ $span -le $((ROOT_WINDOW)) ] ||
        fail "with its colours the root region at $1 spans $span bytes, past its window"
    if overlap "$1" $span "$hypervisor_start" "$hypervisor_size"; then
        fail "the root region at $1 would be spread over the hypervisor"
    fi
    while read -r other_start other_size _; do
        if [ "$other_start" != "$1" ] && overlap "$1" $span "$other_start" "$other_size"; then
            fail "the root region at $1 would be spread over the region at $other_start;" \
                "move that one, or remove it if nothing uses it"
        fi
    done <<EOF
$regions
EOF
}

check_regions() {
    hypervisor_start=$(field 12 8) hypervisor_size=$(field 28 8) regions=$(list_regions)
    coloured=0 cells_inside=$((CELLS_SPAN == 0))
    while read -r start size flags mask; do
        if [ $((flags & 0x200)) -ne 0 ]; then
            check_coloured "$start" "$size" "$mask"
            coloured=1
        fi
        if [ $((start <= CELLS_START && CELLS_START + CELLS_SPAN <= start + size)) -eq 1 ]; then
            cells_inside=1
        fi
    done <<EOF
$regions
EOF
    [ $coloured -eq 1 ] || fail "$root has no coloured region, so Linux would use every colour"
    [ $cells_inside -eq 1 ] ||
        fail "no region of $root holds the cells' $CELLS_SPAN bytes at $CELLS_START"
    if overlap "$CELLS_START" "$CELLS_SPAN" "$hypervisor_start" "$hypervisor_size"; then
        fail "the cells' memory at $CELLS_START overlaps the hypervisor"
    fi
}

if [ $# -ne 1 ] || [ ! -f "$1" ]; then
    echo "Usage: $0 ROOT.cell" >&2
    exit 2
fi
root=$(realpath -- "$1")
cd "$(dirname "$0")"
for file in $NEEDED_FILES; do
    [ -f "$file" ] || fail "$file is missing: build.sh makes the .cell files, and .bin are your guests"
done
check_layout
check_regions
jailhouse --help 2>&1 | grep -q memguard || fail "this needs the Minervasys fork, with MemGuard"

# This fails while Jailhouse runs, so the clean-up below never meets cells that are not ours.
jailhouse enable "$root"
trap 'jailhouse disable' EXIT
trap 'exit 1' HUP INT TERM
#@generated
trap - EXIT
