import { Failure } from "#core/base/failure.ts";

export const SHELLS = ["bash", "zsh", "fish", "powershell"] as const;
export type Shell = (typeof SHELLS)[number];

export function requireShell(typed: string | undefined): Shell {
  const shell = SHELLS.find((name) => name === (typed === "pwsh" ? "powershell" : typed));
  if (shell) return shell;
  throw new Failure("usage", `"${typed}" is not a shell that gitguard knows. Choose from: ${SHELLS.join(", ")}.`);
}
