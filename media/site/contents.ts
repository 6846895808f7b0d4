/** Marks the section being read in the table of contents. */
export function followContents(): void {
  const links = [...document.querySelectorAll(".selvage-floating .selvage-contents a")];
  const isPassed = (link: Element): boolean => {
    const heading = document.getElementById(link.getAttribute("href")?.slice(1) ?? "");
    return !!heading?.offsetParent && heading.getBoundingClientRect().top < innerHeight / 4;
  };
  const update = (): void => {
    const current = links.filter(isPassed).at(-1) ?? links[0];
    for (const link of links) link.ariaCurrent = link === current ? "location" : null;
  };
  window.addEventListener("scroll", update, { passive: true });
  update();
}
