import { element } from "../views/element";

const levelOf = (node: Node): number => Number(/^H([1-6])$/.exec(node.nodeName)?.[1] ?? Infinity);
let count = 0;

export function makeReportTabs(): void {
  document.querySelectorAll<HTMLElement>(".selvage-tabs").forEach((box) => {
    const panels = [...box.children] as HTMLElement[];
    connect(
      box,
      panels,
      panels.map((panel) => panel.dataset.tab ?? ""),
    );
  });
}

/** The report's sections, R Markdown's `{.tabset}` headings and Quarto's `panel-tabset` divs. */
export function makeTabs(): void {
  makeReportTabs();
  // Inner sets first, so that an outer one moves them whole.
  for (const owner of [...document.querySelectorAll(".tabset, .panel-tabset")].reverse()) {
    const isHeading = levelOf(owner) < Infinity;
    const nodes: ChildNode[] = [];
    let node = isHeading ? owner.nextSibling : owner.firstChild;
    for (; node && !(isHeading && endsSection(node, owner)); node = node.nextSibling)
      nodes.push(node);
    gather(nodes);
  }
}

function endsSection(node: Node, heading: Element): boolean {
  const isEndMatter = node instanceof Element && node.matches("#refs, .footnotes-sep");
  return isEndMatter || levelOf(node) <= levelOf(heading);
}

function gather(nodes: ChildNode[]): void {
  const level = Math.min(...nodes.map(levelOf));
  const start = nodes.findIndex((node) => levelOf(node) === level);
  if (level === Infinity) return;
  const box = element("div", { className: "selvage-tabs" });
  nodes[start]?.before(box);
  const panels: HTMLElement[] = [];
  for (const node of nodes.slice(start)) {
    if (levelOf(node) === level) panels.push(box.appendChild(element("div")));
    panels.at(-1)?.append(node);
  }
  const headings = panels.map((panel) => panel.firstElementChild as Element);
  for (const heading of headings) heading.classList.add("selvage-tab-title");
  const names = headings.map((heading) => heading.textContent ?? "");
  connect(
    box,
    panels,
    names,
    headings.findIndex((heading) => heading.matches(".active")),
  );
}

function connect(box: HTMLElement, panels: HTMLElement[], names: string[], first = 0): void {
  const tabs = names.map((name) =>
    element("button", { role: "tab", id: `selvage-tab-${count++}` }, name),
  );
  const select = (chosen: number): void => {
    tabs.forEach((tab, index) => {
      Object.assign(tab, {
        ariaSelected: String(index === chosen),
        tabIndex: index === chosen ? 0 : -1,
      });
      panels[index]?.classList.toggle("selvage-behind", index !== chosen);
    });
  };
  tabs.forEach((tab, index) => {
    panels[index]?.setAttribute("role", "tabpanel");
    panels[index]?.setAttribute("aria-labelledby", tab.id);
    tab.onclick = () => {
      select(index);
      // A widget that was drawn while hidden has no size yet.
      window.dispatchEvent(new Event("resize"));
    };
    tab.onkeydown = ({ key }) => {
      const step = { ArrowRight: 1, ArrowLeft: -1 }[key];
      const next = step && tabs[(index + step + tabs.length) % tabs.length];
      if (!next) return;
      next.focus();
      next.click();
    };
  });
  box.prepend(element("div", { role: "tablist" }, ...tabs));
  select(Math.max(first, 0));
  const followLink = (): void => {
    const target = location.hash && document.querySelector(":target");
    const index = panels.findIndex((panel) => target && panel.contains(target));
    if (index < 0) return;
    select(index);
    box.scrollIntoView();
  };
  for (const event of ["hashchange", "load"]) window.addEventListener(event, followLink);
}
