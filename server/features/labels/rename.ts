import { UserError } from "../../base/errors";
import type { Notebook, Place } from "../../document/model";
import { expandReferences } from "../../document/references";
import type { Workspace } from "../../workspace/workspace";
import type { Edit } from "../feature";
import { keyOfPlace, occurrencesIn, type Occurrence } from "./occurrences";
import {
  documentsOf,
  refuseHiddenReaders,
  refuseHiddenUses,
  refuseOutsideReferences,
} from "./renameHazards";

/** What reads the same in a header, in YAML, in a script's marker and in a figure's file name. */
const safeLabel = /^\p{L}([\p{L}\p{N}._-]*[\p{L}\p{N}])?$/u;
const reservedLabel = /^(y|n|yes|no|on|off|true|false|null|unnamed-chunk-\d+)$/i;
const quartoKind = /^(fig|tbl|lst)-/;

/** Throws a UserError where the notebooks might knit differently afterwards. */
export function renameLabel(
  workspace: Workspace,
  start: Notebook[],
  label: string,
  newLabel: string,
): Edit[] {
  if (newLabel === label) return [];
  if (!safeLabel.test(newLabel)) {
    throw new UserError(
      "A label starts with a letter, ends with a letter or digit, and may hold '-', '_' and '.'",
    );
  }
  if (reservedLabel.test(newLabel)) {
    throw new UserError(`'${newLabel}' has a meaning of its own to knitr or YAML`);
  }
  const notebooks = notebooksSharing(workspace, start, label);
  const edits: Edit[] = [];
  for (const notebook of notebooks) {
    const clash = placesOf(notebook, newLabel)[0];
    if (clash) throw new UserError(`The label '${newLabel}' is already in use`, clash);
    refuseHiddenUses(workspace, notebook, label);
    for (const place of placesOf(notebook, label)) {
      const { file, span } = place;
      if (workspace.files.read(file)?.slice(span.start, span.end) !== label) {
        throw new UserError(`The label '${label}' is not written out here`, place);
      }
      edits.push({ file, span, text: newLabel });
    }
    edits.push(...renameCrossReferences(notebook, label, newLabel));
  }
  refuseHiddenReaders(workspace, notebooks, label);
  refuseOutsideReferences(workspace, notebooks, label);
  return edits;
}

/** A knit has one set of labels, so notebooks are tied only by a file that holds the label. */
function notebooksSharing(workspace: Workspace, start: Notebook[], label: string): Set<Notebook> {
  const notebooks = new Set(start);
  const seen = new Set<string>();
  for (const notebook of notebooks) {
    for (const place of placesOf(notebook, label)) {
      const key = keyOfPlace(place);
      if (seen.has(key)) continue;
      seen.add(key);
      for (const other of workspace.notebooksUsing(place.file)) {
        if (placesOf(other, label).some((shared) => keyOfPlace(shared) === key)) {
          notebooks.add(other);
        }
      }
    }
  }
  return notebooks;
}

/** With the references in sections that no chunk uses yet. */
function placesOf(notebook: Notebook, label: string): Place[] {
  const places: Pick<Occurrence, keyof Place | "label">[] = [...occurrencesIn(notebook)];
  for (const { code } of notebook.sections) {
    expandReferences(
      code,
      () => undefined,
      (reference) => places.push(reference),
    );
  }
  return places.filter((place) => place.label === label);
}

/** bookdown's `\@ref(fig:label)` and Quarto's `@fig-label`, in prose and in captions. */
function renameCrossReferences(notebook: Notebook, label: string, newLabel: string): Edit[] {
  const reference = /(?<=@ref\((?:fig|tab):)[^)\n]+|(?<=(?<!\w)@)(?:fig|tbl|lst)-[\w.-]*\w/g;
  return documentsOf(notebook).flatMap(({ file, text }) =>
    [...text.matchAll(reference)].flatMap(({ 0: name, index: start }) => {
      const isQuarto = text[start - 1] === "@";
      const isOwn = (candidate: string): boolean =>
        occurrencesIn(notebook).some((occurrence) => occurrence.label === candidate);
      // A chunk with several figures numbers them.
      const isNumbered = name.replace(/-\d+$/, "") === label && !isOwn(name);
      if (name !== label && !isNumbered) return [];
      const kind = quartoKind.exec(label)?.[0];
      if (isQuarto && kind && !newLabel.startsWith(kind)) {
        throw new UserError(`The text refers to @${name}, so the label must start with '${kind}'`);
      }
      if (!isQuarto && /[._]/.test(newLabel)) {
        throw new UserError("A label that \\@ref() refers to cannot hold '_' or '.'");
      }
      return [{ file, span: { start, end: start + label.length }, text: newLabel }];
    }),
  );
}
