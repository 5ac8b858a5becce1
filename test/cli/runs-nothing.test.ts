import { expect, test } from "vitest";
import { addValue } from "#core/config/edit.ts";
import { git, needsGit } from "#support/sandbox.ts";
import { underWork, WRONG } from "#support/scenes.ts";

const SPY = '#!/bin/sh\necho "$0 $*" >> $(dirname $0)/../ran\n';
/** A path in these would not name a program, but make this another repository, or another user's. */
const NOT_PROGRAMS =
  /^(include|extensions|user|author|committer)\.|^core\.(worktree|bare|repositoryFormatVersion)$|^remote\..*url$|^branch\./i;
const SIGNED = ["PGP SIGNATURE", "SSH SIGNATURE", "SIGNED MESSAGE"];

const PROBES = [
  "pack-objects --stdout </dev/null >/dev/null",
  "tag",
  "branch",
  "ls-files",
  "log -1",
  "hash-object -w /dev/null",
  "hash-object -w .git/HEAD",
  "notes add -fm x",
  "update-ref -d refs/none",
];

/** Config that gives the spy to each of these keys, less those that stop Git because they want no path. */
function accepted(box, keys, spy) {
  const text = (some) => some.map((key) => addValue("", key, spy)).join("");
  let left = keys;
  for (const probe of PROBES) {
    const complaintAbout = (some) => {
      const { code, stderr } = box.write("../probed", text(some)).run(`git -c include.path=$HOME/../probed ${probe}`);
      return code === 0 ? null : stderr.toLowerCase();
    };
    const halving = (some) => {
      const half = some.slice(0, some.length >> 1);
      return some.length === 1 ? some[0] : halving(complaintAbout(half) === null ? some.slice(half.length) : half);
    };
    for (let complaint = complaintAbout(left); complaint !== null; complaint = complaintAbout(left)) {
      const culprit =
        left.find((key) => complaint.includes(`'${key.toLowerCase()}'`)) ??
        [halving(left), ...left].find((key) => complaintAbout([key]));
      expect(culprit, complaint).toBeDefined();
      left = left.filter((key) => key !== culprit);
    }
  }
  return text(left);
}

/** Gives a spy to every setting that this Git documents and accepts a path for, and to every hook. */
function spiedOn(script = ":") {
  const box = underWork(`
      git clone -q --bare ~/origin.git ~/lib.git
      git -c protocol.file.allow=always submodule -q add ~/lib.git mod
      git commit -qm module
      git push -q
      (cd mod; ${WRONG} wrong)
      ${WRONG} wrong
      git notes add -m note
      ${script}`);
  const keys = box
    .sh("git help --config")
    .split("\n")
    .filter((key) => /^\S+\.\S+$/.test(key) && !/^(advice|color|fsck|.*\.fsck)\./.test(key) && !NOT_PROGRAMS.test(key))
    .flatMap((key) =>
      key.includes("<format>") ? ["openpgp", "x509", "ssh"].map((format) => key.replace("<format>", format)) : key,
    )
    .map((key) => key.replace(/<[^>]*>|\*/g, "origin"));
  const spy = box.write("../spies/spy", SPY, 0o755).path("../spies/spy");
  box.write("work/r/.gitattributes", "* filter=origin diff=origin merge=origin\n");
  box.write("../spying", accepted(box, keys, spy));
  box.sh(`for kind in ${SIGNED.map((kind) => `'${kind}'`).join(" ")}; do
      signed=$(git cat-file commit HEAD | sed "/^committer/a gpgsig -----BEGIN $kind-----\\\\n x\\\\n -----END $kind-----" | git hash-object -t commit -w --stdin)
      git update-ref "refs/heads/signed-$(echo $kind | tr -d ' ')" $(git commit-tree -p $signed -m later HEAD^{tree})
      git update-ref "refs/tags/signed-$(echo $kind | tr -d ' ')" $signed
    done
    ln -s spy ~/../spies/reference-transaction; ln -s spy ~/../spies/post-index-change`);
  box.append(
    "../spying",
    `[core]\nhooksPath = ${box.path("../spies")}\n[mailmap]\nblob = :x\n[log]\nshowSignature\n[remote "origin"]\npush = :/x:y\npush = :x:y
    [hook "a=b"]\nevent = reference-transaction\ncommand = ${spy}\n[hook "c"]\nevent = reference-transaction\ncommand = ${spy}\n`.replace(
      git.has("configHooks") ? /^/ : /\[hook.*/s,
      "",
    ),
  );
  if (box.run("git branch --sort=signature").code === 0)
    box.append("../spying", "[branch]\nsort = signature\n[tag]\nsort = signature\n");
  box.sh("git config -f ~/../spying --unset-all remote.origin.push spies || :");
  for (const config of [".git/config", ".git/modules/mod/config"])
    box.append(`work/r/${config}`, box.read("../spying"));
  return box;
}

const ran = (box) => box.run("cat ~/../ran; rm ~/../ran").stdout;

test("without --verify, no command starts a program that the repository names", () => {
  const box = spiedOn();
  expect(box.read("../spying").match(/spies/g).length).toBeGreaterThan(100);
  box.sh("rm -f ~/../ran; git ls-files");
  expect(ran(box)).not.toBe("");
  const commands = [
    ...["", "whoami --explain", "whereto", "explain", "doctor", "tracking", "scan ~", "setup --dry-run", "audit"],
    ...[
      "audit :x",
      "doctor --fix --dry-run",
      "install-hook --shared --dry-run",
      "profile add b ~/work/r --email b@x --dry-run",
    ],
  ];
  for (const command of commands) {
    box.run(`gitguard ${command}`);
    expect(ran(box), command).toBe("");
  }
  for (const command of ["audit --fix --yes", "undo", "-C mod audit --fix --yes"]) {
    box.sh(`gitguard ${command}`);
    expect(ran(box), command).toBe("");
  }
});

test("commits are signed again by the user's program, and not by the repository's", (context) => {
  needsGit(context, "sshSigning");
  const box = underWork(`
    ssh-keygen -q -t ed25519 -N '' -f ~/key
    gitguard profile edit work --signing-key ~/key
    ${WRONG} wrong`);
  box.write("../spies/spy", SPY, 0o755).write("mine", '#!/bin/sh\ntouch ~/signed\nexec ssh-keygen "$@"\n', 0o755);
  box.sh(`
    git config --global gpg.ssh.program ~/mine
    git config gpg.ssh.program ~/../spies/spy
    gitguard audit --fix --yes`);
  expect([ran(box), box.exists("signed")]).toEqual(["", true]);
});
