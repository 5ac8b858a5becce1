# shellcheck shell=sh
say_how_to_repair() {
  echo "  Node could not be started. It may be gone, or NODE_OPTIONS may be broken." >&2
  echo "  Once it runs, \"gitguard install-hook\" repairs the guards," >&2
  echo "  and \"gitguard uninstall\" removes them." >&2
}
