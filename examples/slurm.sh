#!/usr/bin/env bash
# Runs a diffnet command as a Slurm array of shards, and merges them when all have ended.
#
#   examples/slurm.sh SHARDS DIR COMMAND SCENARIO [FLAG...]
#   examples/slurm.sh 50 study simulate my.yaml --set trials=1000
#
# The result is DIR/merged. All nodes must see DIR, the scenario and diffnet, whose path DIFFNET may give.
# If a shard fails or runs out of time, call the script again: finished shards do nothing, and the others go on.
# Edit the lines below for your site, or set variables such as SBATCH_PARTITION and SBATCH_TIMELIMIT.
#
#SBATCH --cpus-per-task=1
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

submit() {
  if [ $# -lt 4 ] || [[ ! $1 =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: $0 SHARDS DIR COMMAND SCENARIO [FLAG...]" >&2
    exit 2
  fi
  local count=$1 dir=$2 diffnet array
  diffnet=$(command -v "${DIFFNET:-diffnet}") || { echo "diffnet is not on the PATH; set DIFFNET" >&2; exit 2; }
  mkdir -p "$dir/logs"
  array=$(sbatch --parsable --job-name=diffnet --array="1-$count" --output="$dir/logs/shard-%a.txt" "$0" --shard "$diffnet" "$@")
  echo "Submitted array job ${array%%;*}"
  # With afterany the merge runs even if a shard has failed, and then names it.
  sbatch --job-name=diffnet-merge --dependency="afterany:${array%%;*}" --output="$dir/logs/merge.txt" "$0" --merge "$diffnet" "$@"
}

shard() {
  local diffnet=$1 count=$2 dir=$3
  exec "$diffnet" "${@:4}" --shard "$SLURM_ARRAY_TASK_ID/$count" --out "$dir/shards/$SLURM_ARRAY_TASK_ID"
}

merge() {
  local diffnet=$1 dir=$3 flags=()
  shift 3
  while [ $# -gt 0 ]; do
    case $1 in
      --figures | --preset) flags+=("$1" "$2") ;;
      --figures=* | --preset=* | --allow-commands) flags+=("$1") ;;
    esac
    shift
  done
  exec "$diffnet" merge "$dir"/shards/* --out "$dir/merged" ${flags[@]+"${flags[@]}"}
}

case ${1-} in
  --shard) shard "${@:2}" ;;
  --merge) merge "${@:2}" ;;
  *) submit "$@" ;;
esac
