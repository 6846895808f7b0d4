# shellcheck shell=bash
# The body of every batch script. script.ts sets the selvage_ variables above it.

trap 'echo $? >"$selvage_folder/exit"' EXIT

# As with `set -e`, except within functions and sourced files, which are seldom written for that.
trap 'selvage_status=$?; [ ${#BASH_SOURCE[@]} -gt 1 ] || exit $selvage_status' ERR
selvage_number=0
while [ $selvage_number -lt ${#selvage_setup[@]} ]; do
  echo $selvage_number >|"$selvage_folder/setup"
  # A last command such as `[ -f x ] && source x` is no failure, so it must not set eval's status.
  eval "${selvage_setup[selvage_number]}"$'\n:'
  selvage_number=$((selvage_number + 1))
done
trap - ERR
set +eu
rm -f "$selvage_folder/setup"

if [ ! -r "$selvage_program" ]; then
  echo "This node cannot read $selvage_program. Install Selvage on a disk that the nodes share."
  exit 1
fi

# The desktop editor's executable is Node only with this variable.
export ELECTRON_RUN_AS_NODE=1
for selvage_node in "${selvage_nodes[@]}"; do
  case $("$selvage_node" --version 2>/dev/null) in
  v[2-9][0-9].*)
    "$selvage_node" "$selvage_program" "$selvage_folder"
    exit
    ;;
  esac
done
echo "This node has no Node.js 20 or later as: ${selvage_nodes[*]}"
echo "Load one under setup: in _slurm.yml, or give its path as node: there."
exit 1
