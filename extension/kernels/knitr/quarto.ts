// Sets knitr up as a .qmd's settings ask; see r/host/execution.R.
import type { Notebook } from "../../../server/document/model";
import type { RConnection } from "../rConnection";

/** Call it once knitr has the page's defaults, and before any of the notebook's code. */
export async function followQuarto(r: RConnection, { execution }: Notebook): Promise<void> {
  if (execution?.off) await r.request("switch_off", { off: execution.off });
}
