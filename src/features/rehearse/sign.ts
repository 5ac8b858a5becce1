import { basename } from "#core/base/paths.ts";
import { remedy } from "#core/base/remedy.ts";
import { shellWord } from "#core/base/text.ts";
import { winner } from "#core/config/model.ts";
import { keyMissing } from "#features/checks/account/key-missing.ts";
import { signingFindings } from "#features/checks/account/signing.ts";
import { ANOTHER_SIGNING_KEY, stopSigning } from "#features/checks/account/signing-cures.ts";
import { namedSetting } from "#features/checks/config/blame.ts";
import { describeSetting } from "#features/checks/config/setting.ts";
import type { Finding } from "#features/checks/finding.ts";
import { unmetFinding } from "#features/checks/needs/findings.ts";
import { programFault } from "#features/checks/needs/lookup.ts";
import { unmetNeeds } from "#features/checks/needs/needs.ts";
import { signingFormat, signingProgram } from "#model/account/signing-keys.ts";
import { PASSPHRASE_NEEDED, wantedPassphrase, withoutQuestions } from "./questions.ts";
import type { Scratch } from "./scratch.ts";
import type { Stage, StagedSetting } from "./stage.ts";
import { failed, failedBy, notTried, passed, type StepOutcome, settingFailed, wordsOf } from "./step.ts";

const GPG_SAID = "gpg-said";
/** Matches a line of gpg's interface for programs, which is the same in every language. */
const GPG_STATUS = /^\[GNUPG:\] .*\n?/gm;
const GPG_WANTED_PASSPHRASE = /^\[GNUPG:\] (PINENTRY_LAUNCHED|NEED_PASSPHRASE)/m;
/** The low bits of gpg's error code are 85, which means that it has no pinentry. */
const GPG_HAS_NO_PINENTRY = /^\[GNUPG:\] FAILURE sign 67108949/m;

/** The low bits of gpg's error code are 99 or 198, which mean that Cancel was pressed. */
const GPG_WAS_CANCELLED = /^\[GNUPG:\] FAILURE sign (83886179|83886278)/m;

/** Before 2.42, Git throws away what gpg says. */
function keepingGpgsWords(stage: Stage, format: string, program: string): StagedSetting[] {
  if (format === "ssh" || programFault(stage.config, program) !== null) return [];
  const log = shellWord(stage.path(GPG_SAID));
  const script = stage.writeScript("gpg", [
    `${shellWord(program)} "$@" 2>${log}`,
    "status=$?",
    `cat ${log} >&2`,
    "exit $status",
  ]);
  return [[`gpg.${format}.program`, script]];
}

/** Git gives gpg pipes, so only GPG_TTY tells gpg where to ask. */
function withoutGpgTty(stage: Stage, said: string[]): StepOutcome {
  const terminal = stage.config.machine.fs.realPath("/dev/stdin") ?? "";
  const canSetItHere = stage.audience.isInteractive && /^\/dev\/(pts\/|tty)/.test(terminal);
  return failed("gpg needs a passphrase, and the variable GPG_TTY does not tell it where to ask", {
    said,
    advice: ["Put this in your shell's start-up file: export GPG_TTY=$(tty)"],
    remedies: canSetItHere ? [remedy("Set it for this terminal", ["export", "GPG_TTY", terminal])] : [],
  });
}

/** A program of the user's choice is to blame only if Git's usual one can sign. Nobody is asked for a passphrase again. */
async function usualProgramSigns(stage: Stage, scratch: Scratch): Promise<boolean> {
  const format = signingFormat(stage.config);
  const { program } = signingProgram({ ...stage.config, entries: [] }, format);
  const unattended = stage.varied(stage.config, { ...stage.audience, isInteractive: false });
  return (await scratch.commit(["--gpg-sign"], withoutQuestions(unattended), [[`gpg.${format}.program`, program]])).ok;
}

async function causeOfFailedSignature(stage: Stage, scratch: Scratch, output: string): Promise<StepOutcome> {
  const { config } = stage;
  const { entry: programLine, program } = signingProgram(config);
  const key = winner(config, "user.signingKey");
  const unmet = unmetNeeds(config).find(({ purpose }) => purpose === "signing");
  if (unmet)
    return typeof unmet.source === "string"
      ? failedBy(unmetFinding(config, unmet))
      : settingFailed(config, unmet.source);
  const isAboutKey = ({ id, file, line }: Finding): boolean =>
    id === "signing-unusable" || (id === "key-missing" && file === key?.file && line === key?.line);
  const known = [...signingFindings(config), ...keyMissing({ config })].find(isAboutKey);
  if (known) return failedBy(known);
  const named = namedSetting(config, output);
  if (named) return settingFailed(config, named);
  if (programLine && (await usualProgramSigns(stage, scratch))) return settingFailed(config, programLine);
  const stop = stopSigning(config);
  const isUsualProgram = /^(gpg2?|gpgsm|ssh-keygen)$/.test(basename(program));
  if (programLine && !isUsualProgram)
    return failed(`${describeSetting(programLine)}, and that does not sign`, {
      at: programLine,
      advice: ["Unlock that program, or give it the key."],
      remedies: stop ? [stop] : [],
    });
  return failed(`${program} does not sign with ${key?.value ?? "the key for your name and email"}`, {
    at: key ?? winner(config, "commit.gpgSign"),
    correction: ANOTHER_SIGNING_KEY,
    remedies: stop ? [stop] : [],
  });
}

export async function rehearseSignature(stage: Stage, scratch: Scratch): Promise<StepOutcome> {
  const { config } = stage;
  const format = signingFormat(config);
  const { program } = signingProgram(config);
  const key = winner(config, "user.signingKey");
  const attempt = await scratch.commit(
    ["--gpg-sign"],
    withoutQuestions(stage),
    keepingGpgsWords(stage, format, program),
  );
  const gpgSaid = stage.take(GPG_SAID) ?? "";
  if (attempt.ok) return passed(key?.value ? `with ${key.value}` : "with the key for your name and email");

  const output = `${attempt.stderr}\n${gpgSaid}`.replace(GPG_STATUS, "");
  const said = wordsOf(stage, { ...attempt, stderr: output });
  if (GPG_HAS_NO_PINENTRY.test(gpgSaid))
    return failed("gpg has no program with which to ask for the passphrase", {
      said,
      advice: ["Install pinentry, or correct pinentry-program in ~/.gnupg/gpg-agent.conf."],
      remedies: [remedy("Then have the agent read that again", "gpgconf --reload gpg-agent")],
    });
  if (GPG_WAS_CANCELLED.test(gpgSaid)) return notTried("the question for the passphrase was cancelled", said);
  const gpgAsked = GPG_WANTED_PASSPHRASE.test(gpgSaid);
  if (gpgAsked && !config.machine.env.GPG_TTY && !attempt.timedOut) return withoutGpgTty(stage, said);
  if ((gpgAsked && !stage.audience.isInteractive) || wantedPassphrase(stage)) return notTried(PASSPHRASE_NEEDED, said);
  if (gpgAsked || /incorrect passphrase/.test(output))
    return failed("the passphrase was wrong, or was not given", {
      said,
      advice: ["Try again, and give the key's own passphrase."],
    });
  return { ...(await causeOfFailedSignature(stage, scratch, attempt.stderr)), said };
}
