import morphdom from "morphdom";
import type { Advice, FindingState, Labels, Result } from "../extension/doctor/examination";
import type { DoctorView, FromDoctor } from "../extension/doctor/view";
import { element } from "./views/element";
import { host } from "./views/host";

type RowState = FindingState | "waiting";

const MARKS: Record<RowState, [sign: string, word: string]> = {
  passed: ["✓", "Passed"],
  warning: ["!", "Warning"],
  failed: ["✕", "Failed"],
  skipped: ["–", "Not tried"],
  waiting: ["·", "Waiting"],
};

const BUTTONS: Record<NonNullable<Advice["action"]>, string> = { "select-r": "Select R" };

const main = document.body.appendChild(element("main"));

/** The message rides on the element, so that it survives patching. */
function action(label: string, message: FromDoctor, className: string): HTMLButtonElement {
  return element("button", { className, value: message }, label);
}

function renderMark(state: RowState): HTMLElement {
  const [sign, word] = MARKS[state];
  const labels = { role: "img", ariaLabel: word, title: word };
  return element("span", { className: `mark ${state}`, ...labels }, sign);
}

function renderAdvice({ text, command, action: offered }: Advice): HTMLElement[] {
  return [
    element("p", {}, text),
    ...(command ? [element("pre", { className: "command" }, command)] : []),
    ...(offered ? [action(BUTTONS[offered], offered, "secondary")] : []),
  ];
}

function renderRow(row: Result | Labels, isUnderWay: boolean): HTMLElement {
  const result = "state" in row ? row : undefined;
  const { summary = isUnderWay ? "checking…" : "", path, detail, fix } = result ?? {};
  const advice = [
    ...(detail ? [element("pre", { className: "muted" }, detail)] : []),
    ...(fix ? renderAdvice(fix) : []),
  ];
  return element(
    "li",
    { id: `check-${row.id}` },
    renderMark(result?.state ?? "waiting"),
    element("span", { className: "name" }, row.title),
    element(
      "span",
      { className: !result || result.state === "skipped" ? "muted" : "" },
      summary,
      ...(path ? [" ", element("span", { className: "muted path" }, path)] : []),
    ),
    ...(advice.length > 0
      ? [element("div", { className: `advice on-${result?.state}` }, ...advice)]
      : []),
  );
}

function render({ machine, results, waiting, verdict }: DoctorView): HTMLElement[] {
  const rows = [...results, ...waiting];
  const sections = [...new Set(rows.map(({ group }) => group))].map((name) => {
    const own = rows.filter(({ group }) => group === name);
    const list = element("ul", {}, ...own.map((row) => renderRow(row, row === waiting[0])));
    return element("section", {}, element("h2", {}, name), list);
  });
  return [
    element(
      "header",
      {},
      element("h1", {}, "Selvage doctor"),
      Object.assign(action("Copy report", "copy", "secondary"), { disabled: !verdict }),
      action("Check again", "again", "primary"),
    ),
    element(
      "div",
      { className: "verification", role: "status" },
      renderMark(verdict?.state ?? "waiting"),
      element(
        "div",
        {},
        element("strong", {}, verdict?.text ?? "Checking…"),
        element("div", { className: "muted" }, machine),
      ),
    ),
    ...sections,
    element(
      "footer",
      { className: "muted" },
      "The trial runs in a scratch folder, and changes none of your files. ",
      action("Troubleshooting", "troubleshooting", "link"),
    ),
  ];
}

window.addEventListener("message", ({ data }: MessageEvent<DoctorView>) =>
  morphdom(main, element("main", {}, ...render(data))),
);

main.addEventListener("click", ({ target }) => {
  if (target instanceof HTMLButtonElement) host.postMessage(target.value);
});

host.postMessage("ready" satisfies FromDoctor);
