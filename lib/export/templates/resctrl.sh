#!/bin/sh
# Usage, as root, with resctrl mounted at /sys/fs/resctrl:
#   resctrl.sh [apply]    give each core a group, and shrink the default group to what is left
#   resctrl.sh plan       print what apply would set, and change nothing
#   resctrl.sh remove     remove the groups, and restore the default group
# Nothing is rounded: what this machine cannot express exactly is refused.
#
#@generated
set -eu
SYSROOT=${MMO_SYSROOT:-}
RESCTRL=$SYSROOT/sys/fs/resctrl
CPUS=$SYSROOT/sys/devices/system/cpu
SAVED=$SYSROOT/run/mmo-resctrl.saved

fail() {
    echo "$0: $*" >&2
    exit 1
}

# put FILE TEXT: the kernel wants one write that ends in a newline.
put() {
    echo "$2" | tee "$1" >/dev/null ||
        fail "the kernel refused \"$2\" for $1: $(cat "$RESCTRL/info/last_cmd_status")"
}

# setting GROUP RESOURCE DOMAIN: the value in a schemata file, which the kernel pads.
setting() {
    tr -d ' ' <"$RESCTRL/$1/schemata" | sed -n "s/^$2://p" | tr ';' '\n' | sed -n "s/^$3=//p"
}

# cache_of CPU LEVEL: the folder that describes that cache.
cache_of() {
    for folder in "$CPUS/cpu$1"/cache/index*; do
        if grep -qsx "$2" "$folder/level" && ! grep -qx Instruction "$folder/type"; then
            echo "$folder"
            return
        fi
    done
    return 1
}

# domain_of CPU LEVEL: domains are cache ids, and may have gaps.
domain_of() {
    folder=$(cache_of "$1" "$2") || fail "CPU $1 is offline, missing, or has no L$2 cache"
    cat "$folder/id"
}

# Sets core, cpu, bandwidth and cache from a row of CORES.
read_row() {
    IFS=: read -r core cpu bandwidth cache <<EOF
$1
EOF
}

find_cache() {
    for level in 3 2; do
        for resources in "L$level" "L${level}CODE L${level}DATA"; do
            info=$RESCTRL/info/${resources%% *}
            [ ! -d "$info" ] || return 0
        done
    done
    fail "this machine's resctrl cannot partition a cache"
}

# size_ways CPU
size_ways() {
    ways=0
    mask=$((0x$(cat "$info/cbm_mask")))
    while [ $((mask >> ways)) -gt 0 ]; do ways=$((ways + 1)); done
    least_ways=$(cat "$info/min_cbm_bits")
    [ "$WAYS_PER_PARTITION" -eq 0 ] || return 0
    WAYS_PER_PARTITION=1
    [ "$PARTITION_MILLI_KIB" -gt 0 ] || return 0
    folder=$(cache_of "$1" "$level") || fail "CPU $1 is offline, missing, or has no L$level cache"
    way_kib=$(($(tr -d K <"$folder/size") / ways))
    [ $((PARTITION_MILLI_KIB % (way_kib * 1000))) -eq 0 ] ||
        fail "a cache way is $way_kib KiB here, and the profiles' partitions are" \
            "$((PARTITION_MILLI_KIB / 1000)) KiB; profile this machine, or set ways_per_partition"
    WAYS_PER_PARTITION=$((PARTITION_MILLI_KIB / (way_kib * 1000)))
}

# The MB line is a percentage, except on AMD and under the mount option mba_MBps.
size_bandwidth() {
    [ -d "$RESCTRL/info/MB" ] || fail "this machine's resctrl cannot limit memory bandwidth"
    least=$(cat "$RESCTRL/info/MB/min_bandwidth") grain=$(cat "$RESCTRL/info/MB/bandwidth_gran")
    if grep -q ' resctrl .*mba_MBps' "$SYSROOT/proc/mounts"; then
        unit=MiB/s unit_milli_mbps=1000 least=1 grain=1
        echo "$0: mba_MBps is a feedback loop that can overshoot for seconds" >&2
        [ $((BANDWIDTH_STEP + PARTITION_MILLI_MBPS)) -gt 0 ] || fail "mba_MBps needs bandwidth_step"
    elif grep -Eq 'AuthenticAMD|HygonGenuine' "$SYSROOT/proc/cpuinfo"; then
        unit="eighths of a GB/s" unit_milli_mbps=125000
    else
        unit=percent unit_milli_mbps=0
    fi
    if [ $((BANDWIDTH_STEP == 0 && unit_milli_mbps > 0 && PARTITION_MILLI_MBPS > 0)) -eq 1 ]; then
        [ $((PARTITION_MILLI_MBPS % unit_milli_mbps)) -eq 0 ] ||
            fail "the profiles' bandwidth partitions are no whole number of $unit;" \
                "profile this machine, or set bandwidth_step"
        BANDWIDTH_STEP=$((PARTITION_MILLI_MBPS / unit_milli_mbps))
    fi
    [ "$BANDWIDTH_STEP" -gt 0 ] || BANDWIDTH_STEP=$grain
    whole=$((BANDWIDTH_PARTITIONS * BANDWIDTH_STEP))
    [ "$unit" != percent ] || whole=100
}

# Adds lines of "GROUP RESOURCE DOMAIN VALUE" to the plan: plan_group GROUP CPU MASK BANDWIDTH
plan_group() {
    cache_domain=$(domain_of "$2" "$level") bandwidth_domain=$(domain_of "$2" 3)
    for resource in $resources; do
        plan="$plan$1 $resource $cache_domain $(printf %x "$3")
"
    done
    plan="$plan$1 MB $bandwidth_domain $4
"
}

plan_cores() {
    plan='' next_way=0 spent=0 first_mask='' our_cpus=' '
    for row in $CORES; do
        read_row "$row"
        count=$((cache * WAYS_PER_PARTITION)) value=$((bandwidth * BANDWIDTH_STEP))
        [ $((next_way + count)) -le $ways ] || fail "the cores need more than this cache's $ways ways"
        [ $count -ge "$least_ways" ] ||
            fail "core $core has $count cache ways, and the least here is $least_ways; set min_cache"
        [ $((value >= least && value % grain == 0)) -eq 1 ] ||
            fail "core $core needs $value $unit, but the steps here are $grain, from $least on"
        [ $((spent + value)) -le "$whole" ] || fail "the cores need more than $whole $unit in all"
        mask=$((((1 << count) - 1) << next_way))
        plan_group "mmo-core$core" "$cpu" $mask $value
        next_way=$((next_way + count)) spent=$((spent + value))
        first_mask=${first_mask:-$mask} our_cpus="$our_cpus$cpu "
    done
    if [ $((((1 << next_way) - 1) & 0x$(cat "$info/shareable_bits"))) -ne 0 ]; then
        echo "$0: devices also fill some of the cores' cache ways (see shareable_bits)" >&2
    fi
}

# Whether a CPU outside the allocation shares a cache with one inside it.
has_neighbours() {
    for path in "$CPUS"/cpu[0-9]*; do
        case $our_cpus in *" ${path##*cpu} "*) continue ;; esac
        folder=$(cache_of "${path##*cpu}" "$level") || continue
        if echo "$plan" | grep -q " ${resources%% *} $(cat "$folder/id") "; then return 0; fi
    done
    return 1
}

# Every other CPU is in the default group, which would otherwise keep the whole cache.
plan_default() {
    mask=$(((1 << ways) - (1 << next_way)))
    if [ $((ways - next_way)) -lt "$least_ways" ]; then
        if [ "$SHARE_DEFAULT" -eq 0 ] && has_neighbours; then
            fail "no cache ways are left for the other CPUs; allocate with fewer cache_partitions," \
                "or set share_default"
        fi
        mask=$first_mask
    fi
    value=$(((whole - spent) / grain * grain))
    if [ $value -lt "$least" ] || [ $value -eq 0 ]; then
        value=$((least > grain ? least : grain))
        if has_neighbours; then
            echo "$0: no bandwidth is left, so the other CPUs get $value $unit; keep them idle" >&2
        fi
    fi
    for cpu in $our_cpus; do
        plan_group . "$cpu" "$mask" $value
    done
    plan=$(printf %s "$plan" | sort -u)
}

check_groups() {
    for path in "$RESCTRL"/*/schemata; do
        case $path in
        */mmo-core[0-9]*/schemata) ;;
        *) [ ! -f "$path" ] || fail "the group ${path%/*} could overlap ours; remove it first" ;;
        esac
    done
    most=$(cat "$info/num_closids" "$RESCTRL/info/MB/num_closids" | sort -n | head -n 1)
    [ "$(echo "$CORES" | grep -c .)" -lt "$most" ] ||
        fail "this machine has only $most groups, the default one included"
}

make_plan() {
    find_cache
    read_row "$(echo "$CORES" | grep -m 1 .)"
    size_ways "$cpu"
    size_bandwidth
    check_groups
    plan_cores
    plan_default
}

# The kernel may round a value without saying so, hence the read-back.
apply_setting() {
    put "$RESCTRL/$1/schemata" "$2:$3=$4"
    got=$(setting "$1" "$2" "$3")
    [ "$(echo "$got" | sed 's/^0*//')" = "$4" ] || fail "$1 was given $2:$3=$4, but has $got"
}

remove() {
    for group in "$RESCTRL"/mmo-core*; do
        [ ! -d "$group" ] || rmdir "$group"
    done
    [ -f "$SAVED" ] || return 0
    while read -r line; do
        put "$RESCTRL/schemata" "$line"
    done <"$SAVED"
    rm "$SAVED"
}

apply() {
    remove
    tr -d ' ' <"$RESCTRL/schemata" >"$SAVED"
    trap remove EXIT
    trap 'exit 1' HUP INT TERM
    for row in $CORES; do
        read_row "$row"
        mkdir "$RESCTRL/mmo-core$core"
        put "$RESCTRL/mmo-core$core/cpus_list" "$cpu"
        [ "$(cat "$RESCTRL/mmo-core$core/cpus_list")" = "$cpu" ] || fail "CPU $cpu did not move"
    done
    while read -r group resource domain value; do
        apply_setting "$group" "$resource" "$domain" "$value"
    done <<EOF
$plan
EOF
    trap - EXIT
}

print_plan() {
    echo "$plan" | sed 's/^\. /default /; s/ \([^ ]*\) \([^ ]*\)$/:\1=\2/'
    echo "MB is in $unit."
}

[ -f "$RESCTRL/schemata" ] || fail "resctrl is not mounted: mount -t resctrl resctrl /sys/fs/resctrl"
case ${1-apply} in
apply)
    make_plan
    apply
    print_plan
    ;;
plan)
    make_plan
    print_plan
    ;;
remove) remove ;;
*)
    echo "Usage: $0 [apply | plan | remove]" >&2
    exit 2
    ;;
esac
