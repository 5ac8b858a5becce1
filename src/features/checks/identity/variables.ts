import { location } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { winner } from "#core/config/model.ts";
import { sameEmail } from "#model/identity/email.ts";
import { asCommitted, PARTS, ROLES, variableFor } from "#model/identity/identity.ts";
import { type Check, finding } from "../finding.ts";

/** A variable that beats nothing, as on a build server, is no fault. */
export const identityEnv: Check = ({ config, identity }) =>
  ROLES.flatMap((role) =>
    PARTS.flatMap((part) => {
      const { from, value, overrides } = identity[role][part];
      const lost = overrides.findLast(({ key }) => key.startsWith(role)) ?? overrides.at(-1);
      const isFromVariable = from === variableFor(role, part);
      if (!isFromVariable || !lost) return [];
      if (sameEmail(asCommitted(config.machine, lost.value ?? ""), value ?? "")) return [];
      const message = `${from} is set, so the ${role} is ${value} and not ${lost.value} (${location(config.machine, lost)}).`;
      return [
        finding(
          "identity-env",
          "warning",
          null,
          message,
          remedy("Clear it, here and in your shell's start-up file", `unset ${from}`),
        ),
      ];
    }),
  );

export const sshEnv: Check = ({ config }) => {
  const entry = winner(config, "core.sshCommand");
  const variable = config.machine.env.GIT_SSH_COMMAND;
  if (!entry || variable === undefined || variable === entry.value) return [];
  const message = "GIT_SSH_COMMAND is set, so Git ignores this core.sshCommand, and may connect with another key.";
  return [finding("ssh-env", "warning", entry, message, remedy("Clear it", "unset GIT_SSH_COMMAND"))];
};
