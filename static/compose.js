// The live preview: the server renders the form again, and the parts that are not being typed in are swapped.
import { parse, swap } from "./swap.js";

const PAUSE_MS = 150;

/** @param {HTMLFormElement} form */
export function compose(form) {
  const text = /** @type {HTMLTextAreaElement} */ (
    form.querySelector("[name=text]")
  );
  const marks = /** @type {HTMLElement} */ (form.querySelector("#marks"));
  const stale = /** @type {HTMLElement} */ (
    form.querySelector("#preview-stale")
  );
  let changes = 0;
  let choicesChanged = false;

  const alignMarks = () => {
    const box = {
      top: text.offsetTop + 1,
      left: text.offsetLeft + 1,
      width: text.clientWidth,
      height: text.clientHeight,
    };
    for (const [side, pixels] of Object.entries(box))
      marks.style.setProperty(side, `${pixels}px`);
    marks.style.display = "block";
    marks.scrollTop = text.scrollTop;
  };

  /** @param {number} change */
  const update = async (change) => {
    if (change !== changes) return;
    const body = new URLSearchParams(
      [...new FormData(form)].map(([name, value]) => [name, String(value)]),
    );
    const fresh = await fetch("/compose/preview", { method: "POST", body })
      .then(parse)
      .catch(() => null);
    if (change !== changes) return;
    stale.hidden = fresh !== null;
    if (!fresh) return;
    for (const region of form.querySelectorAll(
      choicesChanged ? "[data-choices], [data-live]" : "[data-live]",
    ))
      swap(region, fresh);
    for (const field of form.querySelectorAll("input[type=text], textarea")) {
      field.ariaInvalid = document
        .getElementById(`${field.id}-problems`)
        ?.querySelector(".error")
        ? "true"
        : null;
    }
    choicesChanged = false;
    alignMarks();
  };

  form.addEventListener("input", ({ target }) => {
    const isChoice =
      target instanceof Element && target.closest("[data-choices]") !== null;
    choicesChanged ||= isChoice;
    setTimeout(update, isChoice ? 0 : PAUSE_MS, ++changes);
  });
  text.addEventListener("scroll", alignMarks);
  new ResizeObserver(alignMarks).observe(text);
}
