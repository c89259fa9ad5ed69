// The writing form. It takes input before any of this has loaded, and works without it.
import { saveDraft } from "./compose/draft.js";
import { showNearby } from "./compose/nearby.js";
import { livePreview } from "./compose/preview.js";

/** @param {Element} control */
function isChanged(control) {
  if (control instanceof HTMLSelectElement)
    return [...control.options].some(
      (option) => option.defaultSelected && !option.selected,
    );
  const input = /** @type {HTMLInputElement} */ (control);
  return (
    input.value !== input.defaultValue || input.checked !== input.defaultChecked
  );
}

/** @param {HTMLFormElement} form */
export function compose(form) {
  livePreview(form, showNearby(form));
  saveDraft(form);
  // What was typed while this script was on its way.
  for (const control of form.querySelectorAll("input, select, textarea"))
    if (isChanged(control))
      control.dispatchEvent(new Event("input", { bubbles: true }));
}
