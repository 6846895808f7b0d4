// The panel beside the rows, with one column's filter and summary.
import type { ColumnFilter, RowSelection, TableColumn } from "../../extension/kernels/tableQuery";
import { element } from "../views/element";
import { button } from "../views/host";
import { ask } from "./connection";
import { textField } from "./fields";
import { drawLevels, drawSummary } from "./summary";

export interface PanelOwner {
  columns(): TableColumn[];
  selection(): RowSelection;
  onFilter(filter: ColumnFilter): void;
  onChoose(column: number): void;
  onClose(column: number): void;
}

const examples = { number: "number", date: "yyyy-mm-dd", time: "yyyy-mm-dd hh:mm" };

export class ColumnPanel {
  readonly element = element("aside", { hidden: true, ariaLabel: "Column" });
  column = 0;
  private readonly chooser = element("select", { ariaLabel: "Column" });
  private readonly controls = element("div", { className: "controls" });
  private readonly figures = element("div");
  private readonly levels = element("div", {
    className: "levels",
    role: "group",
    ariaLabel: "Values to keep",
  });
  private lastQuestion?: object;

  constructor(private readonly owner: PanelOwner) {
    const close = (): void => {
      this.element.hidden = true;
      owner.onClose(this.column);
    };
    this.chooser.onchange = () => {
      this.show(this.chooser.selectedIndex);
      owner.onChoose(this.column);
    };
    this.element.onkeydown = (event) => {
      if (event.key !== "Escape") return;
      // In a search field it would also clear the filter.
      event.preventDefault();
      close();
    };
    const title = element("div", { className: "title" }, this.chooser, button("×", "Close", close));
    this.element.append(title, this.controls, this.figures, this.levels);
  }

  open(column: number): void {
    if (!this.owner.columns().length) return;
    this.element.hidden = false;
    this.show(column);
    this.controls.querySelector<HTMLElement>("input, select")?.focus();
  }

  /** Draws it afresh, if it is open. */
  show(column = this.column): void {
    const columns = this.owner.columns();
    this.column = column < columns.length ? column : 0;
    const described = columns[this.column];
    if (!described) this.element.hidden = true;
    if (!described || this.element.hidden) return;
    this.chooser.replaceChildren(...columns.map(({ name }) => element("option", {}, name)));
    this.chooser.selectedIndex = this.column;
    this.controls.replaceChildren(...this.drawControls(this.column, described));
    this.figures.replaceChildren();
    this.levels.replaceChildren();
    void this.summarise();
  }

  /** The column's own filter has no part in its summary, so only other changes call for this. */
  async summarise(): Promise<void> {
    if (this.element.hidden) return;
    const { column } = this;
    const selection = this.owner.selection();
    const question = (this.lastQuestion = { kind: "summary", column, selection } as const);
    try {
      const summary = await ask(question, () => question === this.lastQuestion);
      if (!summary) return;
      const isNarrowed =
        selection.search || selection.filters?.some((each) => each.column !== column);
      const scope = isNarrowed ? "Rows that the search and other filters leave" : "All rows";
      this.figures.replaceChildren(element("small", {}, scope), ...drawSummary(summary));
      const ticked = (): string[] => this.filterOf(column).levels ?? [];
      const tick = (level: string, isTicked: boolean): void => {
        const others = ticked().filter((each) => each !== level);
        this.change(column, { levels: isTicked ? [...others, level] : others });
      };
      this.levels.replaceChildren(...drawLevels(summary, ticked(), tick));
    } catch (error) {
      this.figures.replaceChildren(`No summary: ${(error as Error).message}`);
      this.levels.replaceChildren();
    }
  }

  private filterOf(column: number): ColumnFilter {
    return this.owner.selection().filters?.find((each) => each.column === column) ?? { column };
  }

  private change(column: number, part: Partial<ColumnFilter>): void {
    this.owner.onFilter({ ...this.filterOf(column), ...part });
  }

  private drawControls(column: number, { kind }: TableColumn): HTMLElement[] {
    const filter = this.filterOf(column);
    const field = (
      name: string,
      key: "contains" | "from" | "to",
      placeholder: string,
    ): HTMLElement => {
      const isText = key === "contains";
      const input = textField({ value: filter[key] ?? "", placeholder }, isText, (text) =>
        this.change(column, { [key]: (isText ? text : text.trim()) || undefined }),
      );
      return element("label", {}, name, input);
    };
    const choices = [undefined, "hidden", "only"] as const;
    const names = ["Included", "Hidden", "Only these"];
    const missing = element("select", {}, ...names.map((name) => element("option", {}, name)));
    missing.selectedIndex = choices.indexOf(filter.missing);
    missing.onchange = () => this.change(column, { missing: choices[missing.selectedIndex] });
    const last = element("label", {}, "Missing", missing);
    if (kind === "nested") return [last];
    if (kind === "text" || kind === "levels") return [field("Contains", "contains", "text"), last];
    return [field("From", "from", examples[kind]), field("To", "to", examples[kind]), last];
  }
}
