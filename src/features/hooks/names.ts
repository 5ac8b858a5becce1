export const HOOK_NAMES = ["pre-push", "post-checkout", "pre-commit"] as const;
export type HookName = (typeof HOOK_NAMES)[number];
