#!/usr/bin/env bash
# A private one-node Slurm on loopback, for the tests. It needs root.
#
#   export BEAMSIM_SLURM=$(.ci/slurm.sh start)   # prints the folder that holds all of its state
#   .ci/slurm.sh stop "$BEAMSIM_SLURM"
set -euo pipefail
PATH=$PATH:/usr/sbin

# within SECONDS COMMAND... repeats a command until it succeeds.
within() {
  local deadline=$((SECONDS + $1))
  until "${@:2}"; do
    ((SECONDS < deadline)) || return 1
    sleep 0.2
  done
}

node_is_idle() { [[ $(sinfo --noheader --format=%T 2>/dev/null) == idle ]]; }
queue_is_empty() { [[ -z $(timeout 5 squeue --noheader 2>/dev/null) ]]; }
has_ended() { ! grep -qs '^State:\s*[^Z[:space:]]' "/proc/$1/status"; }

configure() {
  local controller_port node_port
  read -r controller_port node_port < <(python3 -c '
import socket
print(*(s.getsockname()[1] for s in [socket.create_server(("127.0.0.1", 0)) for _ in range(2)]))')
  cat >"$SLURM_CONF" <<EOF
ClusterName=beamsim
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$controller_port
SlurmdPort=$node_port
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthType=auth/munge
AuthInfo=socket=$dir/munge.socket
SlurmUser=root
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
StateSaveLocation=$dir/state
SlurmdSpoolDir=$dir/spool
SlurmctldPidFile=$dir/slurmctld.pid
SlurmdPidFile=$dir/slurmd.pid
SlurmctldLogFile=$dir/slurmctld.log
SlurmdLogFile=$dir/slurmd.log
NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=test Nodes=node Default=YES State=UP
EOF
}

start() {
  trap 'tail -n 20 "$dir"/*.log >&2 || true; stop' EXIT
  chmod 755 "$dir" # munged insists that anyone can reach its socket
  mkdir -m 700 "$dir/key" "$dir/state" "$dir/spool"
  configure
  mungekey --create --keyfile="$dir/key/munge.key"
  munged --key-file="$dir/key/munge.key" --socket="$dir/munge.socket" --seed-file="$dir/key/seed" \
    --pid-file="$dir/munged.pid" --log-file="$dir/munged.log"
  slurmctld
  slurmd -N node
  within 30 node_is_idle || { echo "Slurm did not come up"; exit 1; }

  local daemon addresses
  for daemon in slurmctld slurmd; do
    addresses=$(ss --no-header --listening --tcp --numeric --processes |
      awk -v pid="pid=$(<"$dir/$daemon.pid")," 'index($0, pid) { sub(/:[0-9]+$/, "", $4); print $4 }' | sort -u)
    [[ $addresses == 127.0.0.1 ]] || { echo "$daemon listens on '$addresses', not on 127.0.0.1 alone"; exit 1; }
  done
  trap - EXIT
}

stop() {
  if [[ -s $dir/slurmctld.pid ]] && timeout 5 scancel --partition=test; then
    within 10 queue_is_empty || true
  fi
  local daemon pid
  for daemon in slurmd slurmctld munged; do
    pid=$(cat "$dir/$daemon.pid" 2>/dev/null) || continue
    [[ $(cat "/proc/$pid/comm" 2>/dev/null) == "$daemon" ]] || continue
    kill "$pid"
    within 10 has_ended "$pid" || kill -KILL "$pid"
  done
  rm -rf "$dir"
}

case "${1-} $#" in
"start 1")
  dir=$(mktemp -d -t beamsim-slurm-XXXXXX)
  export SLURM_CONF=$dir/slurm.conf
  start </dev/null >&2
  echo "$dir"
  ;;
"stop 2")
  dir=$2
  export SLURM_CONF=$dir/slurm.conf
  grep -qsx ClusterName=beamsim "$SLURM_CONF" || { echo "$dir is not a folder that start printed" >&2; exit 2; }
  stop
  ;;
*)
  echo "usage: $0 start | stop FOLDER" >&2
  exit 2
  ;;
esac
