// The requests to r/track/steps.R that end a step, with R's paths turned into the host's.
import type { RConnection } from "../../kernels/rConnection";
import { fromRPath, toRPath } from "../../kernels/rPaths";
import type { Key } from "../keys";
import {
  NOTHING_OBSERVED,
  type Observation,
  type SavedValues,
  type TrackerFailure,
} from "../observation";
import { Vocabularies } from "../vocabularies";
import { RestoreFailed } from "./processState";

export interface Ending {
  observation: Observation;
  /** Null where R waits to be told what to save. */
  saved: SavedValues | null;
}

export const NOTHING_SAVED: SavedValues = { saves: [], absent: [] };

export class TrackerLink {
  readonly vocabularies = new Vocabularies();

  constructor(readonly r: RConnection) {}

  /** Values are saved in `folder`; after a failure there is none. */
  async end(folder: string | null): Promise<Ending> {
    const reply = await this.r.request<
      TrackerFailure | { observation: Observation; saved: SavedValues | TrackerFailure | null }
    >("track_end", { folder: folder && this.toR(folder) });
    if ("failure" in reply) {
      const observation = { ...NOTHING_OBSERVED };
      return { observation, saved: this.receive(reply, observation) };
    }
    const { observation, saved } = reply;
    this.vocabularies.add(observation.usage.vocabulary);
    if (observation.lost) throw new RestoreFailed(observation.lost);
    const { files, listings, targets, folders } = observation;
    for (const place of [...files, ...listings, ...targets, ...folders])
      place.path = this.fromR(place.path);
    for (const handed of folders) handed.changed = handed.changed.map((file) => this.fromR(file));
    return { observation, saved: saved && this.receive(saved, observation) };
  }

  /** `recheck` adds all that the step read, which compiled code can change in place. */
  async save(folder: string, recheck: boolean, observation: Observation): Promise<SavedValues> {
    const request = { folder: this.toR(folder), recheck };
    return this.receive(await this.r.request("track_save", request), observation);
  }

  /** For variables that the step did not use. */
  async saveOthers(folder: string, keys: Key[], observation: Observation): Promise<SavedValues> {
    const request = { folder: this.toR(folder), keys };
    return this.receive(await this.r.request("track_save_others", request), observation);
  }

  toR(file: string): string {
    return toRPath(this.r, file);
  }

  private fromR(file: string): string {
    return fromRPath(this.r, file);
  }

  /** Where the tracker has failed, only running the step again gives what it did. */
  private receive(reply: SavedValues | TrackerFailure, observation: Observation): SavedValues {
    if ("failure" in reply) {
      const { hazards, lost } = reply.failure;
      if (lost) throw new RestoreFailed(lost);
      Object.assign(observation, { hazards, hasEffect: true });
      return NOTHING_SAVED;
    }
    for (const save of reply.saves) {
      save.file &&= this.fromR(save.file);
      save.core &&= this.fromR(save.core);
      save.pieces = save.pieces.map((file) => this.fromR(file));
    }
    return reply;
  }
}
