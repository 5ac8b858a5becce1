import fc from "fast-check";
import { expect, test } from "vitest";
import { decode, encode } from "#core/base/bytes.ts";
import { hideSecretLine, hideSecrets } from "#core/base/secrets.ts";

test("any bytes survive decoding", () => {
  fc.assert(
    fc.property(fc.uint8Array(), (bytes) => encode(decode(Buffer.from(bytes))).equals(bytes)),
    { seed: 1, numRuns: 2000 },
  );
});

test.for([
  ["url = https://ada:s3cret@host/r", "url = https://ada:***@host/r"],
  ["url = https://ada:p@ss@host/r", "url = https://ada:***@host/r"],
  ['[url "https://s3cret@host/"]', '[url "https://***@host/"]'],
  ["url = https://s3cret:x-oauth-basic@host", "url = https://***@host"],
  ["url = https://host/r?private_token=s3cret&x=1", "url = https://host/r?private_token=***&x=1"],
  ["helper = !f() { echo password=s3cret; }; f", "helper = !f() { echo password=***; }; f"],
  ["+\textraHeader = X-Key: s3cret", "+\textraHeader = X-Key: ***"],
  ["smtpPass = s3cret", "smtpPass = ***"],
  ["proxy = bob:s3cret@proxy:8080", "proxy = bob:***@proxy:8080"],
  ["url = https://ada:s3/cret@host/r", "url = https://ada:***@host/r"],
  ["up = !curl -s -u bob:s3cret https://host", "up = !curl -s -u bob:*** https://host"],
  ["key = s3cret", "key = ***"],
  ["notify = https://hooks.slack.com/services/T0/B0/s3cret", "notify = https://hooks.slack.com/***"],
  [" # old token: s3cret", " # old token: ***"],
  ["editor = vi ; a1b2c3d4e5f6a7b8c9d0", "editor = vi ; ***"],
  ["# my work set-up", null],
  ["url = https://host:8443/@scope/r", null],
  ["url = git@host:acme/r.git", null],
  ["url = ssh://git@host:22/r", null],
  ["askPass = /usr/bin/ask", null],
  ["signingKey = ~/.ssh/id.pub", null],
  ['[includeIf "hasconfig:remote.*.url:https://*@host/**"]', null],
])("%s is shown as %s", ([line, shown]) => {
  expect(hideSecrets(hideSecretLine(line))).toBe(shown ?? line);
});
