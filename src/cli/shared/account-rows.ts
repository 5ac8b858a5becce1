import type { Entry, Resolution } from "#core/config/model.ts";
import { parseUrl, type RemoteUrl } from "#core/git/url.ts";
import { originOfKey, sourceOf } from "#features/checks/account/key-origin.ts";
import type { RehearsedPush } from "#features/rehearse/push.ts";
import { chooseHttpsAccount, describeHelper, loginOf } from "#model/account/https-choice.ts";
import { chooseSshKey, sshCommandInEffect } from "#model/account/ssh-choice.ts";
import { isSilence } from "#model/account/ssh-settings.ts";
import type { PushUrl } from "#model/repo/remotes.ts";
import type { Row } from "./rows.ts";

interface Explained {
  rows: Row[];
  key?: string | null;
  username?: string | null;
}

interface AccountReport {
  rows: Row[];
  json: object;
}

const more = (why: string, at: Row["at"] = null): Row => ({ label: "", value: "", why, at });

function explainSsh(config: Resolution, url: RemoteUrl): Explained {
  const choice = chooseSshKey(config, url);
  const { entry } = sshCommandInEffect(config);
  if (isSilence(choice)) return { rows: [{ label: "SSH key", value: "unknown", why: choice.why, at: entry }] };
  const { offered, sharing } = choice;
  const [first] = offered;
  const shared = sharing?.isOpen
    ? [more("but a shared connection is open, and ssh will use its account instead", sharing.at)]
    : [];
  if (!first)
    return { rows: [{ label: "SSH key", value: "none", why: "ssh finds no key to offer", at: entry }, ...shared] };
  const { key, name, why, at } = originOfKey(config, first);
  const byAgent =
    first.inAgent && first.from !== "agent" && offered.length > 1
      ? [more("it comes first because the agent holds it")]
      : [];
  return { key, rows: [{ label: "SSH key", value: name, why, at }, ...byAgent, ...shared] };
}

function explainHttps(config: Resolution, url: RemoteUrl, line: Entry | null): Explained {
  const choice = chooseHttpsAccount(config, url, line);
  const [override] = choice.overrides;
  const setting = choice.usernames.at(-1);
  const username = loginOf(choice);
  const source = override
    ? { why: override.what, at: override.at }
    : { why: setting ? sourceOf(config, setting) : "no username is set, so the helper chooses", at: setting ?? null };
  const helpers = choice.helpers.map((entry, i) => ({
    label: i ? "" : "helper",
    value: describeHelper(entry),
    why: sourceOf(config, entry),
    at: entry,
  }));
  const none = { label: "helper", value: "none", why: "Git will ask for the password", at: null };
  return {
    username,
    rows: [{ label: "account", value: username ?? "unknown", ...source }, ...(helpers.length > 0 ? helpers : [none])],
  };
}

function explainCredential(config: Resolution, url: RemoteUrl, line: Entry | null): Explained {
  if (url.transport === "ssh") return explainSsh(config, url);
  if (url.transport === "https") return explainHttps(config, url, line);
  return { rows: [] };
}

function verifiedRow({ result, account }: RehearsedPush, transport: RemoteUrl["transport"]): Row {
  const row = { label: "verified", at: null };
  if (result !== "ok") return { ...row, value: "no", why: "see below" };
  if (account === null) return { ...row, value: "yes", why: "a push is let in, but the server names no account" };
  return {
    ...row,
    value: account,
    why: transport === "ssh" ? "the server's greeting" : "the server took its password",
  };
}

export function explainAccount(
  config: Resolution,
  { url: text, decidedBy }: PushUrl,
  verified: RehearsedPush | null,
): AccountReport {
  const url = parseUrl(text);
  const { transport, host } = url;
  const { rows, key = null, username = null } = explainCredential(config, url, decidedBy.at(-1) ?? null);
  const notTried = verified?.result === "ok" ? [more("the server's own rules were not tried")] : [];
  return {
    rows: verified ? [...rows, verifiedRow(verified, transport), ...notTried] : rows,
    json: { transport, host, key, username, verified: verified?.account ?? null },
  };
}
