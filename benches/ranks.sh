#!/usr/bin/env bash
# Measures MPI ranks beside threads, as docs/mpi.md reports.
#
#   benches/ranks.sh PROXNET [speed] [memory] [tcp]
#
# PROXNET is a binary built with `--release --features mpi`. It needs root, Open MPI, iproute2 and
# GNU time, and for `memory` 4 GB of disk. Everything runs in network namespaces of its own.
set -euo pipefail

if [[ -z ${INSIDE_NAMESPACE:-} ]]; then
    INSIDE_NAMESPACE=1 exec unshare --net --mount --uts bash "$0" "$@"
fi
ip link set lo up
proxnet=$(realpath "$1")
shift
(($#)) || set -- speed memory tcp
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

mpirun=(mpirun --allow-run-as-root --oversubscribe --timeout 900 --mca pml ob1)
one_machine=("${mpirun[@]}" --mca btl self,vader)

# table ROWS COLUMNS: uniform features, and a noisy label.
table() {
    awk -v rows="$1" -v columns="$2" 'BEGIN {
        srand(1)
        for (i = 0; i < rows; i++) {
            sum = rand() - 0.5
            for (j = 0; j < columns; j++) { a = rand() - 0.5; sum += a; printf "%.4f,", a }
            print (sum > 0)
        }
    }'
}

# spec DATA ITERATIONS: EXTRA on 20 agents in a ring lattice of degree 4.
spec() {
    local edges=
    for i in {0..19}; do edges+="[$i, $(((i + 1) % 20))], [$i, $(((i + 2) % 20))], "; done
    printf '[problem]\nloss = "logistic"\ndata = %s\n[network]\nedges = [%s]\n' "$1" "$edges"
    printf '[[algorithms]]\nname = "extra"\n[run]\ntolerance = 0\niterations = %s\n' "$2"
}

iterates() { sed -n '/"solution"/,/\]/p; /"agents"/,/^  \]/p' "$1"; }
agree() { cmp <(iterates "$1") <(iterates "$2") && [[ -n $(iterates "$1") ]]; }
median() { sort -g | awk '{ all[NR] = $1 } END { print all[int((NR + 1) / 2)] }'; }

# timed NAME COMMAND...: runs it, and appends the seconds of its iterations to NAME.seconds.
timed() {
    local name=$1
    shift
    "$@" --json >"$name.json" 2>"$name.log" || { cat "$name.log" >&2; return 1; }
    sed -n 's/.*"solve_seconds": \(.*\),/\1/p' "$name.json" >>"$name.seconds"
}

# compare NAME OTHER ITERATIONS: the median times of an iteration, and their ratio.
compare() {
    agree "$1.json" "$2.json"
    awk -v names="$1 / $2" -v a="$(median <"$1.seconds")" -v b="$(median <"$2.seconds")" -v k="$3" \
        'BEGIN { printf "%s: %.0f us / %.0f us = %.2f, with the same iterates\n", names, 1e6 * a / k, 1e6 * b / k, a / b }'
}

speed() {
    table 100000 10 >speed.csv
    spec '"speed.csv"' 5000 >speed.toml
    for _ in {1..7}; do
        timed two-threads "$proxnet" solve speed.toml --threads 2
        timed two-ranks "${one_machine[@]}" -n 2 "$proxnet" solve speed.toml --backend mpi --threads 1
    done
    compare two-ranks two-threads 5000
}

memory() {
    table 2700 100 >block.csv
    for agent in {0..19}; do for _ in {1..50}; do cat block.csv; done >"part-$agent.csv"; done
    cat part-{0..19}.csv >whole.csv
    spec '"whole.csv"' 5 >one-file.toml
    spec "[$(printf '"part-%s.csv", ' {0..19})]" 5 >many-files.toml
    echo "data: $(($(stat -c %s whole.csv) / 1000000)) MB"
    for layout in one-file many-files; do
        timed alone env time -f %M -o "$layout.alone" "$proxnet" solve $layout.toml
        timed ranks "${one_machine[@]}" -n 4 env time -f %M -a -o "$layout.ranks" \
            "$proxnet" solve $layout.toml --backend mpi
        agree alone.json ranks.json
        awk -v layout=$layout -v one="$(<"$layout.alone")" -v most="$(sort -n "$layout.ranks" | tail -1)" \
            'BEGIN { printf "%s: largest of 4 ranks %.0f MB / one process %.0f MB = %.0f%%\n", layout, most * 1.024e-3, one * 1.024e-3, 100 * most / one }'
    done
}

# Two hosts: this namespace, and another at the far end of a veth pair.
tcp() {
    mount -t tmpfs none /run
    ip netns add far
    ip link add near type veth peer name far netns far
    ip address add 192.0.2.1/24 dev near
    ip link set near up
    ip -n far address add 192.0.2.2/24 dev far
    ip -n far link set far up
    ip -n far link set lo up
    hostname near
    cat >enter <<'ENTER'
#!/bin/sh
# Stands in for ssh: enter HOST COMMAND...
shift
exec ip netns exec far unshare --uts sh -c "hostname far; $*"
ENTER
    chmod +x enter
    table 100000 10 >tcp.csv
    spec '"tcp.csv"' 5000 >tcp.toml
    for _ in {1..3}; do
        timed threads "$proxnet" solve tcp.toml --threads 2
        timed over-tcp "${mpirun[@]}" --mca btl self,tcp --mca plm_rsh_agent "$PWD/enter" \
            --bind-to none --host 192.0.2.1,192.0.2.2 -n 2 \
            "$proxnet" solve tcp.toml --backend mpi --threads 1
    done
    compare over-tcp threads 5000
    ip -n far -s link show far | awk '/TX:/ { getline; print "the far host sent " $2 " packets over the veth pair" }'
}

for measurement; do "$measurement"; done
