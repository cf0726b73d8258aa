#!/usr/bin/env bash
# Runs sweeps through the submit script $1 on a one-node Slurm of its own, in the current
# directory. The daemons live in namespaces where loopback is the only network, and end with them.
set -euo pipefail

if [[ ${INSIDE_NAMESPACES:-} != yes ]]; then
  user=()
  [[ $(id -u) == 0 ]] || user=(--map-current-user --keep-caps)
  INSIDE_NAMESPACES=yes exec timeout 240 \
    unshare "${user[@]}" --net --uts --pid --mount-proc --fork --kill-child bash "$0" "$@"
fi
submit=$1
PATH=$PATH:/usr/sbin:/sbin
hostname localhost
ip link set lo up
# Name lookup wants to see some address other than 127.0.0.1.
ip address add 127.0.0.2/8 dev lo

wait_until() {
  local tries=1200
  until "$@"; do
    ((tries--)) || { tail -n 20 slurm/*.log ./*.parts/*.log; echo "gave up on: $*"; exit 1; }
    sleep 0.1
  done
}

mkdir -p slurm/state slurm/spool
head -c 128 /dev/urandom >slurm/key
chmod 600 slurm/key
export SLURM_CONF=$PWD/slurm/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthInfo=socket=$PWD/slurm/munge,cred_expire=5
StateSaveLocation=$PWD/slurm/state
SlurmdSpoolDir=$PWD/slurm/spool
SlurmctldPidFile=$PWD/slurm/slurmctld.pid
SlurmdPidFile=$PWD/slurm/slurmd.pid
ProctrackType=proctrack/pgid
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4
PartitionName=all Nodes=localhost Default=YES
CONF
munged --foreground --force --key-file=slurm/key --socket="$PWD/slurm/munge" \
  --pid-file=slurm/munge.pid --seed-file=slurm/seed >slurm/munged.log 2>&1 &
wait_until test -S slurm/munge
slurmctld -D >slurm/slurmctld.log 2>&1 &
slurmd -D -N localhost >slurm/slurmd.log 2>&1 &
is_idle() { [[ $(sinfo -h -o %t 2>/dev/null) == idle ]]; }
wait_until is_idle

# The first time, task 1 gets only half of its input, and is kept waiting for the rest.
cat >feed <<'FEED'
if [[ $SLURM_ARRAY_TASK_ID == 1 && -z ${SLURM_RESTART_COUNT:-} ]]; then
  head -n 6000 graphs.g6
  sleep 300
fi
cat graphs.g6
FEED
array=$("$submit" --tasks 3 --output rows.csv --input 'bash feed' -- --where 'reg>1' --verbose)
geng=$(command -v nauty-geng || command -v geng)
count() { "$submit" --tasks "$1" --output counts.csv --input "$geng -q $2 {}" -- --count-by "${@:3}"; }
SBATCH_EXPORT=NONE count 2 7 pdim,reg
for other in '4 7 pdim,reg' '2 8 pdim,reg' '2 7 reg'; do
  read -ra other <<<"$other"
  if count "${other[@]}" 2>>refusals.log; then exit 1; fi
done
"$submit" --tasks 2 --output family.csv -- --generate 'graphs -n 7' --count-by pdim,reg
echo Bw >changing.g6
"$submit" --tasks 1 --output changing.csv -- changing.g6

wait_until grep -qs '"records": 6000' rows.csv.parts/1.csv.checkpoint
scontrol requeue "${array}_1"
is_pending() { [[ $(squeue -h -j "${array}_1" -o %T) == PENDING ]]; }
wait_until is_pending
test ! -e rows.csv
wait_until test -e counts.csv.run.json
wait_until test -e rows.csv.run.json
wait_until test -e family.csv.run.json

# A larger limit is the same sweep. The same words on other input are not, and give no table.
wait_until test -e changing.csv.run.json
rm counts.csv counts.csv.run.json changing.csv
echo Dhc >changing.g6
count 2 7 pdim,reg --timeout 600
"$submit" --tasks 1 --output changing.csv -- changing.g6
wait_until test -e counts.csv.run.json
wait_until grep -qs 'did not finish' changing.csv.parts/merge.log
test ! -e changing.csv
