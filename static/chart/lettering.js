// Words on the chart. What is written first keeps its place, and a later word that would touch it
// is left out.

/**
 * @typedef {import("./sheet.js").Scene} Scene
 * @typedef {{kind: string, zoom: number, lat: number, lon: number, name: string}} Place
 * @typedef {keyof typeof FACES} Face
 */

/** As on paper charts, the names of waters lean and those of the land stand upright. */
const FACES = {
  grid: {
    font: "EMpx system-ui, sans-serif",
    size: 0.76,
    colour: "quiet",
    spacing: 0,
  },
  ocean: {
    font: "italic EMpx Georgia, serif",
    size: 0.9,
    colour: "water-name",
    spacing: 3,
  },
  sea: {
    font: "italic EMpx Georgia, serif",
    size: 0.86,
    colour: "water-name",
    spacing: 0.4,
  },
  port: {
    font: "EMpx system-ui, sans-serif",
    size: 0.78,
    colour: "land-name",
    spacing: 0,
  },
  area: {
    font: "600 EMpx Georgia, serif",
    size: 1.1,
    colour: "limit",
    spacing: 1,
  },
  mark: {
    font: "600 EMpx system-ui, sans-serif",
    size: 0.8,
    colour: "ink",
    spacing: 0,
  },
};
const GAP = 3;
/** Closer in than this, an ocean's name says nothing. */
const LAST_ZOOM_OF_OCEANS = 5.5;

export class Lettering {
  /** @type {L.Bounds[]} */
  #taken = [];

  /**
   * @param {Scene} scene
   * @param {CanvasRenderingContext2D} pen
   */
  constructor(scene, pen) {
    this.scene = scene;
    this.pen = pen;
    this.room = L.bounds([4, 4], scene.size.subtract([4, 4]));
  }

  /** @param {L.Bounds} bounds */
  reserve(bounds) {
    this.#taken.push(bounds);
  }

  /**
   * False if there is no room.
   * @param {string} text
   * @param {Face} face
   * @param {L.Point} at
   * @param {CanvasTextAlign} align
   */
  write(text, face, at, align = "center") {
    if (!this.room.contains(at)) return false;
    const { pen, scene } = this;
    const { font, size, colour, spacing } = FACES[face];
    const height = Math.round(size * scene.em);
    const lines = text.split("\n");
    pen.font = font.replace("EM", String(height));
    pen.letterSpacing = `${spacing}px`;
    const width = Math.max(...lines.map((line) => pen.measureText(line).width));
    const left =
      at.x - (align === "left" ? 0 : align === "right" ? width : width / 2);
    const leading = 1.2 * height;
    const top = at.y - (leading * lines.length) / 2;
    const bounds = L.bounds(
      [left, top],
      [left + width, top + leading * lines.length],
    );
    if (
      !this.room.contains(bounds) ||
      this.#taken.some((other) => other.overlaps(bounds))
    )
      return false;
    this.reserve(
      L.bounds([left - GAP, top - 1], bounds.getBottomRight().add([GAP, 1])),
    );
    Object.assign(pen, {
      textAlign: align,
      textBaseline: "middle",
      lineJoin: "round",
      lineWidth: 3,
      strokeStyle: scene.palette.halo,
      fillStyle: scene.palette[colour],
    });
    lines.forEach((line, index) => {
      const y = top + leading * (index + 0.54);
      pen.strokeText(line, at.x, y);
      pen.fillText(line, at.x, y);
    });
    return true;
  }

  /**
   * To the right of a symbol, or else to its left.
   * @param {string} text
   * @param {Face} face
   * @param {L.Point} at
   * @param {number} distance
   */
  writeBeside(text, face, at, distance) {
    return (
      this.room.contains(at) &&
      (this.write(text, face, at.add([distance, 0]), "left") ||
        this.write(text, face, at.subtract([distance, 0]), "right"))
    );
  }

  /** @param {Place} place */
  writePlace({ kind, zoom, lat, lon, name }) {
    const { pen, scene } = this;
    // Larger letters need a closer view for the same room.
    const closeness =
      scene.map.getZoom() + (scene.pole ? 0 : 0.5) - Math.log2(scene.em / 14);
    if (
      closeness < zoom ||
      (kind === "ocean" && closeness > LAST_ZOOM_OF_OCEANS)
    )
      return;
    for (const at of scene.copiesOf(lat, lon)) {
      if (kind === "ocean")
        this.write(name.toUpperCase().replaceAll(" ", "\n"), "ocean", at);
      else if (kind === "sea")
        this.write(name.replace(/ (?=\S+$)/, "\n"), "sea", at);
      else if (this.writeBeside(name, "port", at, 6)) {
        pen.beginPath();
        pen.arc(at.x, at.y, 2.2, 0, 2 * Math.PI);
        pen.fill();
        this.reserve(L.bounds(at.subtract([3, 3]), at.add([3, 3])));
      }
    }
  }
}

/**
 * Those that are seen from furthest out come first.
 * @param {string} table
 * @returns {Place[]}
 */
export function readPlaces(table) {
  const rows = table
    .split("\n")
    .filter((line) => line && !line.startsWith("#"));
  const places = rows.map((row) => {
    const [kind, zoom, lat, lon, ...name] = row.split(" ");
    return {
      kind,
      zoom: Number(zoom),
      lat: Number(lat),
      lon: Number(lon),
      name: name.join(" "),
    };
  });
  return places.sort((one, other) => one.zoom - other.zoom);
}
