import { attach } from "../../packages/searchPath";
import type { PackageStore } from "../../packages/store";
import type { Workspace } from "../../workspace/workspace";
import { completionTriggers } from "../completion";
import type { Feature } from "../feature";
import { NameIndex } from "../names/nameIndex";
import { attachmentsOf } from "./attached";
import { codeSiteAt } from "./codeSite";
import { codeItems } from "./completions";
import { hoverInCode, packageObjectAt } from "./hover";
import { missingPackages } from "./missing";
import { signatureHelpAt } from "./signatureHelp";

/** Names in R code, and all that comes from packages. */
export function rCode(workspace: Workspace, packages: PackageStore): Feature {
  const index = new NameIndex(workspace);
  return {
    completions(cursor, isAskedFor) {
      const site = codeSiteAt(index, packages, cursor);
      if (!site) return undefined;
      // In plain code these characters ask for nothing, and a list would take the next Enter.
      const isTriggered =
        !isAskedFor && completionTriggers.includes(site.text[cursor.offset - 1] ?? "");
      if (isTriggered && site.slot.kind === "name") return undefined;
      const items = codeItems(site, packages);
      if (!items[0]) return undefined;
      return { items, span: site.slot.span, isIncomplete: site.slot.kind !== "string" };
    },
    hover(cursor) {
      const site = codeSiteAt(index, packages, cursor);
      return site && hoverInCode(site);
    },
    signatureHelp(cursor) {
      const site = codeSiteAt(index, packages, cursor);
      return site && signatureHelpAt(site);
    },
    packageObject(cursor) {
      const site = codeSiteAt(index, packages, cursor);
      const found = site && packageObjectAt(site);
      if (!site || !found) return undefined;
      const { name, kind } = found.symbol;
      return {
        file: site.flow.file,
        package: found.owner.name,
        name,
        isFunction: kind === "function",
      };
    },
    problems(file) {
      return index.flowsThrough(file).flatMap((flow) => {
        const names = attachmentsOf(flow).map(({ name }) => name);
        // Asking starts the reading, which is then done before the first keystroke.
        attach(packages, flow.file, names);
        return missingPackages(flow, packages);
      });
    },
  };
}
