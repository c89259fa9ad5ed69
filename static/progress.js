// Shows how far an upload has been taken in, while the page waits for its answer.

/** @type {HTMLProgressElement | undefined} */
let bar;

export function watchUploads() {
  document.addEventListener("submit", ({ target }) => {
    if (
      !(target instanceof HTMLFormElement) ||
      target.enctype !== "multipart/form-data"
    )
      return;
    bar?.remove();
    bar = Object.assign(document.createElement("progress"), {
      max: 100,
      ariaLabel: "Reading the file",
    });
    target.append(bar);
  });
  // The Back button can bring the page back as it was left.
  addEventListener("pageshow", () => bar?.remove());
}

/** @param {number} percent */
export function showProgress(percent) {
  if (bar) bar.value = percent;
}
