#!/usr/bin/env bash
# Proves ray_cluster.yaml with the real `ray up` and `ray submit`, on three hosts made of Linux namespaces: a laptop, a
# head and a worker. Each has its own network, processes, home and /tmp, and none has a route out. Needs root, sshd,
# rsync and iproute2. Nothing outside WORK is changed.
#
#   scripts/prove_cluster.sh fetch WORK   downloads the dependencies' wheels: the one step that uses the network
#   scripts/prove_cluster.sh run WORK     the proof
set -euo pipefail

step=${1:?usage: prove_cluster.sh fetch|run WORK}
work=$(realpath -m "${2:?name a folder to work in}")
script=$(realpath "$0")
checkout=$(dirname "$(dirname "$script")")
python=${PYTHON:-$checkout/.venv/bin/python}
declare -A address=([laptop]=10.77.0.2 [head]=10.77.0.10 [worker]=10.77.0.11) first_process=()

fetch() {
  mkdir -p "$work"
  "$python" - "$checkout/pyproject.toml" > "$work/requirements.txt" <<'PYTHON'
import sys, tomllib
project = tomllib.load(open(sys.argv[1], "rb"))
print(*project["project"]["dependencies"], *project["build-system"]["requires"], sep="\n")
PYTHON
  "$python" -m pip wheel --quiet --wheel-dir "$work/wheels" --requirement "$work/requirements.txt" \
    --constraint "$checkout/constraints.txt"
}

# Runs as the first process of a host. Its home is /mnt, so that not even ssh looks at the real one.
boot() {
  local host=$1
  hostname "$host"
  mount --bind "$work/$host" /mnt
  mount --bind "$work/wheels" /mnt/wheels
  for file in passwd shadow hosts; do mount --bind "$work/$file" "/etc/$file"; done
  mount -t tmpfs none "$work"
  # Whatever the nodes import, `ray up` must have brought.
  if [ "$host" != laptop ]; then mount -t tmpfs none "$checkout"; else mount --bind "$checkout" /mnt/checkout; fi
  mount --bind /mnt/tmp /tmp
  for folder in /dev/shm /run /var/log; do mount -t tmpfs none "$folder"; done
  mkdir /run/sshd
  touch /mnt/booted
  [ "$host" != laptop ] || exec sleep infinity
  /usr/sbin/sshd -D -f /mnt/.ssh/sshd_config -E /mnt/sshd.log &
  wait # as the first process, this shell also reaps orphans
}

make_host() {
  local host=$1 home=$work/$1
  mkdir -p "$home"/{.ssh,wheels,checkout,tmp}
  chmod 1777 "$home/tmp"
  ssh-keygen -q -t ed25519 -N '' -f "$home/.ssh/host_key"
  cp "$work/key.pub" "$home/.ssh/authorized_keys"
  printf '%s\n' 'HostKey /mnt/.ssh/host_key' 'PermitRootLogin prohibit-password' 'PasswordAuthentication no' \
    'StrictModes no' 'PidFile none' > "$home/.ssh/sshd_config"
  # One CPU each, as two small machines would have, so that spreading over the nodes shows.
  cat > "$home/.bashrc" <<BASHRC
export PATH=$base_python:/usr/sbin:/usr/bin:/sbin:/bin RAY_OVERRIDE_RESOURCES='{"CPU":1}'
export PIP_CONFIG_FILE=/dev/null PIP_NO_INDEX=1 PIP_FIND_LINKS=/mnt/wheels
BASHRC
  ip netns add "$host"
  ip link add "$host" type veth peer name eth0 netns "$host"
  ip link set "$host" master switch up
  ip -n "$host" address add "${address[$host]}/24" dev eth0
  ip -n "$host" link set eth0 up
  ip -n "$host" link set lo up
  env -i PATH="$PATH" nsenter --net="/run/netns/$host" unshare --mount --uts --ipc --pid --fork --mount-proc \
    bash "$script" boot "$work" "$host" &
  local parent=$!
  until [ -e "$home/booted" ]; do kill -0 $parent; sleep 0.2; done
  first_process[$host]=$(tr -d ' ' < "/proc/$parent/task/$parent/children")
}

laptop() {
  echo "laptop\$ $*" >&2
  nsenter --target "${first_process[laptop]}" --mount --uts --ipc --net --pid env -i --chdir=/mnt/checkout HOME=/mnt \
    PATH="$(dirname "$python"):/usr/bin:/bin" RAY_USAGE_STATS_ENABLED=0 \
    PYTHONPATH=/mnt/checkout PYTHONDONTWRITEBYTECODE=1 "$@" < /dev/null
}

passed() { echo "PASSED: $*" | tee -a "$work/passed.txt"; }

set_up() {
  [ -d "$work/wheels" ] || { echo "run the fetch step first" >&2; exit 2; }
  rm -rf "$work"/{laptop,head,worker,key,key.pub,passed.txt}
  base_python=$("$python" -c 'import sys; print(sys.base_prefix + "/bin")')
  ssh-keygen -q -t ed25519 -N '' -f "$work/key"
  { echo 'root:x:0:0::/mnt:/bin/bash'; grep -v '^root:' /etc/passwd; } > "$work/passwd"
  echo 'root:*:1::::::' > "$work/shadow"
  { echo '127.0.0.1 localhost'; for host in "${!address[@]}"; do echo "${address[$host]} $host"; done; } > "$work/hosts"
  mount -t tmpfs none /run
  ip link add switch up type bridge
  for host in laptop head worker; do make_host $host; done
  cp "$work/key" "$work/laptop/.ssh/linefront"
  # The shipped file, with nothing changed but the hosts and the login.
  sed -e "s/192.0.2.10/${address[head]}/; s/192.0.2.11/${address[worker]}/; s/ssh_user: .*/ssh_user: root/" \
    "$checkout/ray_cluster.yaml" > "$work/laptop/cluster.yaml"
}

# The head sets the worker up after `ray up` has returned.
await_worker='import ray, time
ray.init("auto")
deadline = time.time() + 1200
while sum(node["Alive"] for node in ray.nodes()) < 2:
    assert time.time() < deadline, "the worker did not join: see head/tmp/ray/session_*/logs/monitor.out"
    time.sleep(2)'

searching_on() {
  local namespace=$(readlink "/proc/${first_process[$1]}/ns/pid")
  for process in $(pgrep -f "^ray::$2"); do
    [ "$(readlink "/proc/$process/ns/pid")" != "$namespace" ] || return 0
  done
  return 1
}

# Runs a command on the laptop, and fails unless both nodes were seen running the Ray task or actor named first.
on_both_nodes() {
  local name=$1 head=no worker=no
  laptop "${@:2}" &
  while kill -0 $! 2> /dev/null; do
    if searching_on head "$name"; then head=yes; fi
    if searching_on worker "$name"; then worker=yes; fi
    sleep 0.5
  done
  wait $!
  [ $head$worker = yesyes ] || { echo "FAILED: $name ran on the head: $head, on the worker: $worker" >&2; exit 1; }
}

prove() {
  local cluster=/mnt/cluster.yaml rule=(--generations 100 --seed 1)
  laptop ray up --yes $cluster
  echo "$await_worker" > "$work/laptop/await_worker.py"
  laptop ray submit $cluster /mnt/await_worker.py
  passed "ray up installed Linefront on both nodes, and the worker joined"

  laptop linefront generate --jobs 81 --lines 9 --seed 1 /mnt/week
  laptop ray rsync-up $cluster /mnt/week/ '~/week/'
  on_both_nodes IslandActor ray submit $cluster scripts/submit.py -- solve week --out results/week "${rule[@]}"
  laptop ray rsync-down $cluster '~/results/' /mnt/results/
  laptop linefront verify /mnt/week /mnt/results/week/schedules.csv
  laptop linefront solve /mnt/week --out /mnt/inline "${rule[@]}" --islands 2 --backend inline --no-track
  cmp "$work"/laptop/{results/week,inline}/schedules.csv
  passed "ray submit solved with an island on each node, and gave the same schedules as the laptop alone"

  printf '%s\n' 'instances = ["week"]' 'seeds = [1, 2, 3]' 'settings.time_limit = 2' \
    'vary.search.population = [20, 40]' > "$work/laptop/study.toml"
  laptop ray rsync-up $cluster /mnt/study.toml '~/study.toml'
  on_both_nodes run_task ray submit $cluster scripts/submit.py -- study study.toml --out results/study
  laptop ray rsync-down $cluster '~/results/' /mnt/results/
  laptop linefront upload /mnt/results/study --tracking-uri sqlite:////mnt/mlflow.db
  [ "$(ls "$work"/laptop/results/study/trials/*/front.csv | wc -l)" = 6 ]
  passed "ray submit ran a study's trials on both nodes, and they came back into the laptop's MLflow"

  laptop ray dashboard $cluster > "$work/tunnel.log" 2>&1 &
  until laptop bash -c ': < /dev/tcp/127.0.0.1/8265' 2> /dev/null; do kill -0 $!; sleep 1; done
  local job=(ray job submit --address http://127.0.0.1:8265 --working-dir /mnt/week --
    linefront solve . --out /mnt/results/job --no-track "${rule[@]}")
  if laptop RAY_AUTH_MODE=token RAY_AUTH_TOKEN=wrong "${job[@]}" > "$work/refused.log" 2>&1; then exit 1; fi
  grep -iE -m1 'invalid authentication token|forbidden' "$work/refused.log"
  laptop RAY_AUTH_MODE=token "${job[@]}" | tee "$work/job.log"
  cmp "$work/head/results/job/schedules.csv" "$work/laptop/inline/schedules.csv"
  grep -q '^job: 81 jobs' "$work/job.log" # named after --out, and not after Ray's hash
  passed "ray job submit worked through the tunnel, and was refused with a wrong token"

  laptop ray down --yes $cluster
  for _ in {1..180}; do pgrep -x raylet > /dev/null || break; sleep 1; done # a worker stops once it misses the head
  if pgrep -x raylet; then echo "FAILED: Ray is still running" >&2; exit 1; fi
  passed "ray down stopped both nodes"
}

case $step in
  fetch) fetch ;;
  # Every process, mount and link below lives in these namespaces and ends with them.
  run) exec unshare --mount --net --pid --fork --kill-child --mount-proc bash "$script" inside "$work" ;;
  inside) [ $$ = 1 ] || exit 2; set_up; prove; echo; cat "$work/passed.txt" ;;
  boot) [ $$ = 1 ] || exit 2; boot "$3" ;;
  *) echo "usage: prove_cluster.sh fetch|run WORK" >&2; exit 2 ;;
esac
