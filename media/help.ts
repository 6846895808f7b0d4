import type { FromHelpPanel, ToHelpPanel } from "../extension/editor/help/messages";
import { element } from "./views/element";
import { button, host } from "./views/host";

const send = (message: FromHelpPanel): void => host.postMessage(message);

const keptTags =
  /^(a|b|blockquote|br|code|d[dlt]|em|h[2-6]|i|kbd|li|[ou]l|p|pre|samp|strong|su[bp]|table|tbody|t[dhr]|var)$/;

/** A package's author can put any HTML in a page, so only plain elements and links are copied. */
function copyOf(node: Node): (Node | string)[] {
  if (node instanceof Text) return [node.data];
  if (!(node instanceof HTMLElement) || /^(script|style|hr)$/.test(node.localName)) return [];
  if (node instanceof HTMLImageElement) return [element("em", {}, node.alt || "[Figure]")];
  const children = [...node.childNodes].flatMap(copyOf);
  if (!keptTags.test(node.localName)) return children;
  const href = node.getAttribute("href");
  if (node.localName === "a") return href ? [link({ kind: "link", href }, ...children)] : children;
  const copy = document.createElement(
    node.localName === "h2" ? "h1" : node.localName.replace("h3", "h2"),
  );
  copy.append(...children);
  // A block that scrolls must be within the keyboard's reach.
  if (node.localName === "pre") copy.tabIndex = 0;
  return [copy];
}

function link(message: FromHelpPanel, ...children: (Node | string)[]): HTMLElement {
  const onclick = (event: Event): void => {
    event.preventDefault();
    event.stopPropagation();
    send(message);
  };
  return element("a", { href: "#", onclick }, ...children);
}

function contentOf({ topic, page, failure }: ToHelpPanel): (Node | string)[] {
  if (!page) return [element("p", { className: "note", role: "status" }, failure ?? "Reading…")];
  const { body } = new DOMParser().parseFromString(page.html, "text/html");
  // R's own banner and footer.
  body.querySelector("table")?.remove();
  body.querySelector("hr:last-of-type + div")?.remove();
  const others = page.others.flatMap((name, at) => [
    at === 0 ? " · also in " : ", ",
    link({ kind: "topic", topic, package: name }, name),
  ]);
  return [
    element("p", { className: "note" }, `Package ${page.package}`, ...others),
    ...copyOf(body),
  ];
}

const back = button("←", "Back", () => send({ kind: "move", by: -1 }));
const forward = button("→", "Forward", () => send({ kind: "move", by: 1 }));
const search = element("input", { ariaLabel: "Help topic", spellcheck: false });
search.onkeydown = ({ key }) => {
  const [, owner, topic] = /^(?:([\w.]+):::?)?(.+)$/.exec(search.value.trim()) ?? [];
  if (key === "Enter" && topic) send({ kind: "topic", topic, package: owner });
};
const main = element("main");
document.body.append(element("header", {}, search, back, forward), main);

window.addEventListener("message", ({ data }: MessageEvent<ToHelpPanel>) => {
  search.value = data.topic;
  back.disabled = !data.canGoBack;
  forward.disabled = !data.canGoForward;
  main.replaceChildren(element("article", {}, ...contentOf(data)));
  main.scrollTop = 0;
});
send({ kind: "ready" });
