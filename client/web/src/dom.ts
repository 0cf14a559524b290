export function element<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found as Kind;
}

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Only if it differs, so that what a reader has highlighted or is hearing survives an update. */
export function setText(target: string | Element, text: string): void {
  const node = typeof target === "string" ? element(target) : target;
  if (node.textContent !== text) node.textContent = text;
}

export function show(id: string, isShown: boolean): void {
  element(id).hidden = !isShown;
}

export function enable(id: string, isEnabled: boolean): void {
  element<HTMLButtonElement>(id).disabled = !isEnabled;
}

/** Gives `parent` one child with each text, and keeps those that it has. */
export function fillTexts(parent: Element, tag: "li" | "td" | "option", texts: string[]): void {
  while (parent.children.length > texts.length) parent.lastElementChild?.remove();
  texts.forEach((text, i) => {
    setText(parent.children[i] ?? parent.appendChild(make(tag)), text);
  });
}

export function fillRows(body: Element, rows: string[][]): void {
  while (body.children.length > rows.length) body.lastElementChild?.remove();
  rows.forEach((texts, i) => {
    fillTexts(body.children[i] ?? body.appendChild(make("tr")), "td", texts);
  });
}

export function fillMenu<Choice extends { title: string }>(
  id: string,
  choices: Choice[],
  chosen: Choice,
  onChange: (choice: Choice) => void,
): void {
  const menu = element<HTMLSelectElement>(id);
  const titles = choices.map(({ title }) => title);
  fillTexts(menu, "option", titles);
  if (menu.selectedIndex !== choices.indexOf(chosen)) menu.selectedIndex = choices.indexOf(chosen);
  menu.onchange = () => onChange(choices[menu.selectedIndex]);
}

export function download(name: string, type: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type }));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

const darkScheme = matchMedia("(prefers-color-scheme: dark)");

export function isDark(): boolean {
  return darkScheme.matches;
}

/** One of the style sheet's colours, for a canvas. */
export function themeColour(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

/** Whenever the page's width or its colours change. */
export function onNewLook(redraw: () => void): void {
  let width = document.body.clientWidth;
  window.addEventListener("resize", () => {
    if (width === document.body.clientWidth) return;
    width = document.body.clientWidth;
    redraw();
  });
  darkScheme.addEventListener("change", redraw);
}
