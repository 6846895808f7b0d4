// Looks a setting up through a .qmd's layers, and notes which files had a say.
import { UserError } from "../../base/errors";
import type { Place } from "../model";
import { isRecord } from "../yaml";
import type { Layer } from "./layers";

export interface Setting {
  name: string;
  /** The key that it stands under, if any. */
  section?: string;
  value: unknown;
  place: Place;
  /** Written with `!expr`. */
  isCode: boolean;
}

export class Settings {
  /** The page is the HTML format's; without one, Quarto would render the first. */
  readonly format: string | undefined;
  readonly decidingFiles = new Set<string>();
  private readonly formatLayer: Layer | undefined;

  constructor(private readonly layers: Layer[]) {
    this.formatLayer = layers.findLast((layer) => layer.at(["format"]));
    const formats = this.formatLayer?.at(["format"]);
    const names = isRecord(formats) ? Object.keys(formats) : [formats ?? []].flat().map(String);
    this.format = names.find((name) => /\bhtml\d?\b/.test(name)) ?? names[0];
  }

  /** The strongest value at any of `places`, at the top or under the format. */
  get(...places: string[][]): Setting | undefined {
    return this.getWhere(() => true, places);
  }

  getWhere(counts: (setting: Setting) => boolean, places: string[][]): Setting | undefined {
    const found = this.findAll(places).filter(({ setting }) => counts(setting));
    for (const { layer } of found) this.noteSay(layer);
    return found.at(-1)?.setting;
  }

  /** For a setting that changes no result. */
  peek(...places: string[][]): Setting | undefined {
    return this.findAll(places).at(-1)?.setting;
  }

  /** One that may stand under `execute` or by itself. */
  getExecute(name: string): Setting | undefined {
    return this.get(["execute", name], [name]);
  }

  /** The strongest value of each name under `keys`. */
  getEntries(keys: string[]): Setting[] {
    const entries = new Map<string, Setting>();
    for (const { layer, at, setting } of this.findAll([keys])) {
      if (!isRecord(setting.value))
        throw new UserError(`${setting.name} must hold settings, as name: value`, setting.place);
      this.noteSay(layer);
      for (const [name, value] of Object.entries(setting.value))
        entries.set(name, settingAt(layer, [...at, name], value));
    }
    return [...entries.values()];
  }

  namesUnder(keys: string[]): string[] {
    const values = this.findAll([keys]).map(({ setting }) => setting.value);
    return [...new Set(values.filter(isRecord).flatMap(Object.keys))];
  }

  /** Call it where the choice of format has changed a result. */
  noteFormat(): void {
    if (this.formatLayer) this.noteSay(this.formatLayer);
  }

  private noteSay({ file, namedBy }: Layer): void {
    this.decidingFiles.add(file);
    if (namedBy) this.decidingFiles.add(namedBy);
  }

  private findAll(places: string[][]): { layer: Layer; at: string[]; setting: Setting }[] {
    const { format } = this;
    const all = format ? [...places, ...places.map((keys) => ["format", format, ...keys])] : places;
    return this.layers.flatMap((layer) =>
      all.flatMap((at) => {
        const value = layer.at(at);
        return value === undefined ? [] : { layer, at, setting: settingAt(layer, at, value) };
      }),
    );
  }
}

function settingAt(layer: Layer, keys: string[], value: unknown): Setting {
  return {
    name: keys.at(-1)!,
    section: keys.at(-2),
    value,
    place: layer.place(keys),
    isCode: layer.isCode(keys),
  };
}

/** Throws a located UserError for any other value, since a guess could show what was hidden. */
export function oneOf<const Choice>(
  setting: Setting | undefined,
  choices: readonly Choice[],
): Choice | undefined {
  if (!setting) return undefined;
  const choice = choices.find((each) => each === setting.value);
  if (choice !== undefined) return choice;
  const wanted = `${choices.slice(0, -1).join(", ")} or ${String(choices.at(-1))}`;
  throw new UserError(`${setting.name} must be ${wanted} here`, setting.place);
}

export function positiveNumber(setting: Setting | undefined): number | undefined {
  if (!setting) return undefined;
  const { name, value, place } = setting;
  if (typeof value === "number" && value > 0 && Number.isFinite(value)) return value;
  throw new UserError(`${name} must be a positive number`, place);
}
