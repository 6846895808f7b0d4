import { element } from "../views/element";

/** `code_folding`, and the `fold-show` and `fold-hide` classes of single chunks. */
export function foldCode(): void {
  const mode = document.querySelector("main")?.dataset.folding ?? "none";
  const folds = [...document.querySelectorAll("article pre.selvage-source")].flatMap((code) => {
    const own = ["show", "hide", "none"].find((name) => code.classList.contains(`fold-${name}`));
    if ((own ?? mode) === "none") return [];
    const properties = { className: "selvage-fold", open: (own ?? mode) === "show" };
    const fold = element("details", properties, element("summary", {}, "Code"));
    code.replaceWith(fold);
    fold.append(code);
    return [fold];
  });
  if (folds.length < 2) return;
  const button = element("button", { className: "selvage-fold-all" });
  const isAllOpen = (): boolean => folds.every(({ open }) => open);
  const describe = (): void =>
    void (button.textContent = isAllOpen() ? "Hide all code" : "Show all code");
  button.onclick = () => {
    const open = !isAllOpen();
    for (const fold of folds) fold.open = open;
  };
  for (const fold of folds) fold.ontoggle = describe;
  describe();
  document.querySelector("article")?.before(button);
}
