import type { ClientCapabilities, Connection } from "vscode-languageserver";
import { UserError } from "../../base/errors";
import type { Notebook, Problem } from "../../document/model";
import type { Workspace } from "../../workspace/workspace";
import type { Feature } from "../feature";

export interface Server {
  connection: Connection;
  workspace: Workspace;
  capabilities: ClientCapabilities;
  topics: Topics;
}

/** Asks the features. One that fails is logged, and the others still answer. */
export class Topics {
  constructor(
    readonly features: Feature[],
    private readonly log: (message: string) => void,
  ) {}

  first<Answer>(ask: (feature: Feature) => Answer | undefined): Answer | undefined {
    for (const feature of this.features) {
      const answer = this.guard(() => ask(feature));
      if (answer !== undefined) return answer;
    }
    return undefined;
  }

  all<Item>(ask: (feature: Feature) => Item[] | undefined): Item[] {
    return this.features.flatMap((feature) => this.guard(() => ask(feature)) ?? []);
  }

  problemsOf({ document, problems }: Notebook): Problem[] {
    return [...problems, ...this.all((feature) => feature.problems?.(document.file))];
  }

  private guard<Answer>(ask: () => Answer): Answer | undefined {
    try {
      return ask();
    } catch (error) {
      if (!(error instanceof UserError)) this.log((error as Error).stack ?? String(error));
      return undefined;
    }
  }
}
