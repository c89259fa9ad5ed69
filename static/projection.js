// How the chart flattens the globe: Mercator, as on a sea chart, and a view from above the pole where that fails.

const POLAR_LATITUDE = 78;
const RADIANS = Math.PI / 180;

/**
 * 1 or -1 for the pole that an extent is best seen from, or else 0.
 * @param {number[] | null} extent south, west, north and east
 */
export function poleOf(extent) {
  if (!extent) return 0;
  const [south, , north] = extent;
  return north > POLAR_LATITUDE && south > 50
    ? 1
    : south < -POLAR_LATITUDE && north < -50
      ? -1
      : 0;
}

/**
 * @param {number} pole
 * @returns {L.CRS}
 */
export function crsOf(pole) {
  if (!pole) return L.CRS.EPSG3857;
  const projection = {
    bounds: L.bounds([-180, -180], [180, 180]),
    /** @param {L.LatLng} at */
    project: ({ lat, lng }) =>
      L.point(
        (90 - pole * lat) * Math.sin(lng * RADIANS),
        (90 - pole * lat) * pole * Math.cos(lng * RADIANS),
      ),
    /** @param {L.Point} at */
    unproject: ({ x, y }) =>
      L.latLng(
        pole * (90 - Math.hypot(x, y)),
        Math.atan2(x, pole * y) / RADIANS,
      ),
  };
  const transformation = new L.Transformation(1 / 180, 0.5, 1 / 180, 0.5);
  return Object.assign({}, L.CRS.Earth, {
    projection,
    transformation,
    wrapLng: undefined,
    infinite: true,
  });
}

/**
 * With a point at least every two degrees, so that a parallel curves round the pole.
 * @param {number[][]} line
 */
function dense(line) {
  return line.flatMap(([lon, lat], index) => {
    const [toLon, toLat] = line[index + 1] ?? [lon, lat];
    const steps = Math.max(1, Math.ceil(Math.abs(toLon - lon) / 2));
    return Array.from({ length: steps }, (_, step) => [
      lon + ((toLon - lon) * step) / steps,
      lat + ((toLat - lat) * step) / steps,
    ]);
  });
}

/**
 * A ring's edge, without the stretches where it was only cut at the 180th meridian or closed over a pole.
 * @param {number[][]} ring
 */
function edge(ring) {
  /** @type {number[][][]} */
  const lines = [];
  ring.forEach((point, index) => {
    /** @type {(axis: number, limit: number) => boolean} */
    const along = (axis, limit) =>
      [point, ring[index - 1]].every(
        (end) => Math.abs(Math.abs(end[axis]) - limit) < 1e-4,
      );
    if (index === 0 || along(0, 180) || along(1, 90)) lines.push([]);
    lines[lines.length - 1].push(point);
  });
  return lines.filter((line) => line.length > 1);
}

/**
 * What to fill, what to stroke, and where to put dots.
 * @param {GeoJSON.Geometry} geometry
 * @returns {{fills: number[][][][], strokes: number[][][], dots: number[][]}}
 */
export function partsOf(geometry) {
  const none = { fills: [], strokes: [], dots: [] };
  switch (geometry.type) {
    case "GeometryCollection": {
      const all = geometry.geometries.map(partsOf);
      return {
        fills: all.flatMap((one) => one.fills),
        strokes: all.flatMap((one) => one.strokes),
        dots: all.flatMap((one) => one.dots),
      };
    }
    case "Point":
      return { ...none, dots: [geometry.coordinates] };
    case "MultiPoint":
      return { ...none, dots: geometry.coordinates };
    case "LineString":
      return { ...none, strokes: [dense(geometry.coordinates)] };
    case "MultiLineString":
      return { ...none, strokes: geometry.coordinates.map(dense) };
    default: {
      const fills = (
        geometry.type === "Polygon"
          ? [geometry.coordinates]
          : geometry.coordinates
      ).map((rings) => rings.map(dense));
      return { ...none, fills, strokes: fills.flat().flatMap(edge) };
    }
  }
}
