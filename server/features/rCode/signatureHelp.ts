import { spellName } from "../../analysis/vocabulary";
import { readArgument } from "../completion/openCode";
import type { CallHelp } from "../feature";
import type { CodeSite } from "./codeSite";
import { describeParameter, parameterAt, signaturesOf, spellParameter } from "./signatures";

const mostSignatures = 25;

/** For the innermost call, unless the cursor is in braces within it. */
export function signatureHelpAt(site: CodeSite): CallHelp | undefined {
  const { code } = site.slot;
  const call = site.calls.findLast(({ callee, start }) => callee || code[start] === "{");
  const all = call ? signaturesOf(site, call) : [];
  if (!call || !all[0]) return undefined;
  const given = [...call.earlier, code.slice(call.argumentStart)].flatMap(
    (argument) => readArgument(argument).name ?? [],
  );
  const scores = all.map(
    ({ parameters }) => parameters.filter(({ name }) => given.includes(name)).length,
  );
  // A bare generic such as mean(x, ...) says less than its default method.
  if (all[1]?.class === "default" && all[0].parameters.length <= 2) scores[1]! += 0.5;
  const best = all[scores.indexOf(Math.max(...scores))]!;
  const shown = all.filter((signature, at) => at < mostSignatures || signature === best);
  return {
    active: shown.indexOf(best),
    signatures: shown.map((signature) => ({
      name: spellName(signature.name),
      markdown: [signature.pages[0]?.title, signature.class && `For class \`${signature.class}\`.`]
        .filter(Boolean)
        .join("\n\n"),
      parameters: signature.parameters.map((parameter) => ({
        label: spellParameter(parameter),
        markdown: describeParameter(signature, parameter.name),
      })),
      active: parameterAt(signature, call, code),
    })),
  };
}
