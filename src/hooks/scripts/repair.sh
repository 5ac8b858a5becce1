# shellcheck shell=sh
say_how_to_repair() {
  printf '%s\n' "  Node or gitguard could not be started. It may have been moved or removed, or NODE_OPTIONS may be broken." \
    "  To repair the hook, reinstall gitguard and run: gitguard install-hook" \
    "  To remove it, delete the gitguard lines from whichever hook or hook.* setting runs $0" >&2
}
