// What can be switched on and off, the menu that does it, and the legend.

const STORAGE_KEY = "allships-chart-layers";

/** In the order of the menu. `key` says that the legend explains it. */
const LAYERS = [
  { id: "addressed", label: "Addressed area", key: true, isFixed: true },
  { id: "text", label: "In the text", key: true, isFixed: true },
  { id: "in-force", label: "In force", key: true, isFixed: true },
  { id: "nearby", label: "In force nearby", key: true },
  { id: "ocean-regions", label: "Ocean regions (footprints)", key: true },
  { id: "navtex", label: "NAVTEX ranges", key: true },
  { id: "named-areas", label: "Named areas", key: true },
  { id: "rescue-regions", label: "Search and rescue regions", key: true },
  { id: "limits", label: "NAVAREA limits", key: true },
  {
    id: "footprints",
    label: "Satellite footprints",
    key: true,
    startsOff: true,
  },
  { id: "labels", label: "Names of marks" },
  { id: "graticule", label: "Parallels and meridians" },
  { id: "seas", label: "Names of seas" },
  { id: "ports", label: "Ports" },
  { id: "backdrop", label: "The office’s background" },
];

/** @returns {Record<string, unknown>} */
function remembered() {
  try {
    return { ...JSON.parse(localStorage.getItem(STORAGE_KEY) ?? "{}") };
  } catch {
    return {};
  }
}

export class Layers extends EventTarget {
  #chosen = remembered();
  /** @type {Map<string, HTMLElement>} */
  #switches = new Map();
  /** @type {Map<string, HTMLElement>} */
  #keys = new Map();
  #offered = new Set(["limits", "footprints", "graticule", "seas", "ports"]);

  /** @param {HTMLElement} frame */
  constructor(frame) {
    super();
    for (const { id, label, key, isFixed } of LAYERS) {
      if (!isFixed) this.#switches.set(id, this.#switchFor(id, label));
      if (!key) continue;
      const entry = Object.assign(document.createElement("span"), {
        textContent: label,
      });
      entry.dataset.layer = id;
      this.#keys.set(id, entry);
    }
    frame.querySelector(".layers div")?.append(...this.#switches.values());
    frame.querySelector(".legend")?.prepend(...this.#keys.values());
    this.#update();
  }

  /** @param {string} id */
  isOn(id) {
    const chosen = this.#chosen[id];
    return typeof chosen === "boolean"
      ? chosen
      : !LAYERS.find((layer) => layer.id === id)?.startsOff;
  }

  /** @param {string} id */
  isShown(id) {
    return this.#offered.has(id) && this.isOn(id);
  }

  /**
   * A layer is in the menu and the legend only where the chart has something of it.
   * @param {string} id
   * @param {boolean} isOffered
   */
  offer(id, isOffered) {
    this.#offered[isOffered ? "add" : "delete"](id);
    this.#update();
  }

  #update() {
    for (const [id, element] of this.#switches)
      element.hidden = !this.#offered.has(id);
    for (const [id, element] of this.#keys) element.hidden = !this.isShown(id);
  }

  /**
   * @param {string} id
   * @param {string} text
   */
  #switchFor(id, text) {
    const tick = Object.assign(document.createElement("input"), {
      type: "checkbox",
      checked: this.isOn(id),
    });
    // The chart can stand in a form, and this is none of the form's fields.
    tick.addEventListener("input", (event) => event.stopPropagation());
    tick.addEventListener("change", (event) => {
      event.stopPropagation();
      this.#chosen[id] = tick.checked;
      try {
        localStorage.setItem(
          STORAGE_KEY,
          JSON.stringify({ ...remembered(), [id]: tick.checked }),
        );
      } catch {
        // The choice then lasts for this page only.
      }
      this.#update();
      this.dispatchEvent(new Event("change"));
    });
    const label = Object.assign(document.createElement("label"), {
      className: "choice",
    });
    label.append(tick, text);
    return label;
  }
}
