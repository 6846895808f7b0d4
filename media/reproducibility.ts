import morphdom from "morphdom";
import type {
  FromPanel,
  Mark,
  PanelCheck,
  PanelState,
  PanelVersion,
  ToPanel,
} from "../extension/editor/project/panelModel";
import { element } from "./views/element";
import { host } from "./views/host";

const ROWS_AT_ONCE = 50;
const MOST_ITEMS = 200;

const main = document.body.appendChild(element("main"));
let state: PanelState | undefined;
let rowCount = ROWS_AT_ONCE;

/** The message rides on the element, so that it survives patching. */
function action(
  label: string,
  message: FromPanel | "more",
  className = "link",
  name = label,
): HTMLElement {
  const button = element("button", { className, ariaLabel: name }, label);
  button.dataset.message = JSON.stringify(message);
  return button;
}

function renderMark({ state, sign, word }: Mark): HTMLElement {
  return element(
    "span",
    { className: `mark ${state}`, role: "img", ariaLabel: word, title: word },
    sign,
  );
}

function renderCheck({
  id,
  mark,
  title,
  summary,
  explanation,
  lists,
  fix,
  button,
}: PanelCheck): HTMLElement {
  const details = lists.flatMap(({ title, items }) => {
    const rest = items.length > MOST_ITEMS ? [`and ${items.length - MOST_ITEMS} more`] : [];
    return [
      element("h3", {}, title),
      element(
        "ul",
        {},
        ...[...items.slice(0, MOST_ITEMS), ...rest].map((item) => element("li", {}, item)),
      ),
    ];
  });
  return element(
    "details",
    { id, className: "check" },
    element(
      "summary",
      {},
      renderMark(mark),
      element("span", {}, title),
      element("span", { className: "muted" }, summary),
    ),
    element(
      "div",
      {},
      element("p", { className: "muted" }, explanation),
      ...details,
      ...(fix ? [element("p", {}, fix)] : []),
      ...(button ? [action(button, { action: "fix", id }, "secondary")] : []),
    ),
  );
}

function renderVersion({
  file,
  commit,
  author,
  date,
  message,
  tags,
  isPage,
}: PanelVersion): HTMLElement {
  const short = commit.slice(0, 7);
  const open = (label: string, view: "source" | "diff" | "page" | "compare-version"): HTMLElement =>
    action(label, { action: view, commit, file }, "link", `${label}: ${file} at ${short}`);
  const marks = tags.map((tag) => element("span", { className: "tag" }, tag));
  const links = [
    ...(isPage ? [open("Page", "page")] : [open("Source", "source"), open("Diff", "diff")]),
    open("Compare", "compare-version"),
  ];
  const cells = [
    [file],
    [element("code", {}, short)],
    [author],
    [date],
    [message, ...marks],
    links,
  ];
  return element("tr", {}, ...cells.map((content) => element("td", {}, ...content)));
}

function renderVersions(versions: PanelVersion[]): HTMLElement[] {
  if (versions.length === 0) return [];
  const head = ["File", "Version", "Author", "Date", "Message", "Open"].map((name) =>
    element("th", {}, name),
  );
  const rows = versions.slice(0, rowCount).map(renderVersion);
  const table = element(
    "table",
    {},
    element("thead", {}, element("tr", {}, ...head)),
    element("tbody", {}, ...rows),
  );
  return versions.length > rowCount ? [table, action("Show older versions", "more")] : [table];
}

function render({
  title,
  facts,
  verification,
  checks,
  versions,
  versionsNote,
}: PanelState): HTMLElement[] {
  const outcome = verification
    ? [
        renderMark(verification.mark),
        element(
          "div",
          {},
          element("strong", {}, verification.title),
          element("pre", {}, verification.lines.join("\n")),
        ),
      ]
    : [];
  return [
    element(
      "header",
      {},
      element("h1", {}, title),
      action("Compare", { action: "compare" }, "secondary"),
      action("Verify", { action: "verify" }, "secondary"),
      action("Publish", { action: "publish" }, "primary"),
    ),
    element(
      "dl",
      {},
      ...facts.map(([name, value]) =>
        element("div", {}, element("dt", {}, name), element("dd", {}, value)),
      ),
    ),
    element("div", { className: "verification", role: "status" }, ...outcome),
    element("section", {}, element("h2", {}, "Checks"), ...checks.map(renderCheck)),
    element(
      "section",
      {},
      element("h2", {}, "Past versions"),
      ...renderVersions(versions),
      ...(versionsNote ? [element("p", { className: "muted" }, versionsNote)] : []),
    ),
  ];
}

/** Patching keeps the focus, the scroll position and what is unfolded. */
function show(content: HTMLElement[]): void {
  morphdom(main, element("main", {}, ...content), {
    onBeforeElUpdated(from, to) {
      if (from instanceof HTMLDetailsElement) to.toggleAttribute("open", from.open);
      return true;
    },
  });
}

window.addEventListener("message", ({ data }: MessageEvent<ToPanel>) => {
  state = "state" in data ? data.state : undefined;
  show("state" in data ? render(data.state) : [element("p", { className: "muted" }, data.notice)]);
});

main.addEventListener("click", ({ target }) => {
  const text = (target as Element).closest<HTMLElement>("[data-message]")?.dataset.message;
  const message = text && (JSON.parse(text) as FromPanel | "more");
  if (message && message !== "more") host.postMessage(message);
  if (message !== "more" || !state) return;
  rowCount *= 4;
  show(render(state));
});

host.postMessage({ action: "ready" } satisfies FromPanel);
