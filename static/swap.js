/** What each region was last filled with, since the live one gains attributes as it is used. @type {WeakMap<Element, string>} */
const filledWith = new WeakMap(
  [...document.querySelectorAll("[data-follow]")].map((region) => [
    region,
    region.innerHTML,
  ]),
);

/**
 * @param {Response} response
 * @returns {Promise<Document>}
 */
export async function parse(response) {
  if (!response.ok) throw new Error(`the portal answered ${response.status}`);
  return new DOMParser().parseFromString(await response.text(), "text/html");
}

/**
 * Gives a region the content of its namesake in a fresh page, and keeps the focus where it was.
 * A `details` with an id stays open.
 * @param {Element} region
 * @param {Document} fresh
 */
export function swap(region, fresh) {
  const namesake = fresh.getElementById(region.id);
  if (
    !namesake ||
    (filledWith.get(region) ?? region.innerHTML) === namesake.innerHTML
  )
    return;
  const controls = () => [
    ...region.querySelectorAll(
      "a, button, input, select, textarea, summary, [tabindex]",
    ),
  ];
  const focused = controls().find(
    (control) => control === document.activeElement,
  );
  /** @param {Element} control */
  const identity = (control) =>
    control.id ||
    `${control.closest("form")?.getAttribute("action")} ${control.outerHTML}`;
  const wanted = focused && identity(focused);
  filledWith.set(region, namesake.innerHTML);
  for (const opened of region.querySelectorAll("details[id][open]"))
    fresh.getElementById(opened.id)?.setAttribute("open", "");
  region.replaceChildren(...namesake.childNodes);
  const successor = controls().find((control) => identity(control) === wanted);
  if (successor instanceof HTMLElement)
    successor.focus({ preventScroll: true });
  region.dispatchEvent(new Event("swapped", { bubbles: true }));
}
