# shellcheck shell=sh
say_how_to_repair() {
  printf '%s\n' "  Node or gitguard has been moved or removed since this hook was installed." \
    "  To repair the hook, reinstall gitguard and run: gitguard install-hook" \
    "  To remove it, delete the gitguard lines from whichever hook or hook.* setting runs $0" >&2
}
