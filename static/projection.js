// How the chart flattens the globe: Mercator, as on a sea chart, and a view from above the pole where that fails.

const POLAR_LATITUDE = 78;
const MERCATOR_EDGE = 85;
const RADIANS = Math.PI / 180;

/**
 * The part of the globe that a map shows. Longitudes run on past 180.
 * @typedef {{south: number, west: number, north: number, east: number}} View
 */

/**
 * The same meridian, within half a turn of another.
 * @param {number} lon
 * @param {number} other
 */
export const nearest = (lon, other) =>
  lon + 360 * Math.round((other - lon) / 360);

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
 * The meridian that stands upright in a polar view, so that north is about up. It moves in large
 * steps, since the map must be made again for each.
 * @param {number[] | null} extent
 */
export function meridianOf(extent) {
  if (!extent || !poleOf(extent)) return 0;
  const [, west, , east] = extent;
  return east - west > 300 ? 0 : 30 * Math.round((west + east) / 60);
}

/**
 * @param {number} pole
 * @param {number} meridian
 * @returns {L.CRS}
 */
export function crsOf(pole, meridian = 0) {
  if (!pole) return L.CRS.EPSG3857;
  const projection = {
    bounds: L.bounds([-180, -180], [180, 180]),
    /** @param {L.LatLng} at */
    project: ({ lat, lng }) =>
      L.point(
        (90 - pole * lat) * Math.sin((lng - meridian) * RADIANS),
        (90 - pole * lat) * pole * Math.cos((lng - meridian) * RADIANS),
      ),
    /** @param {L.Point} at */
    unproject: ({ x, y }) =>
      L.latLng(
        pole * (90 - Math.hypot(x, y)),
        nearest(meridian + Math.atan2(x, pole * y) / RADIANS, 0),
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
 * Points round the edge of a rectangle.
 * @param {number[]} rectangle its two least values, then its two greatest
 */
function rim([a, b, toA, toB]) {
  const STEPS = 24;
  return Array.from({ length: STEPS + 1 }, (_, step) => {
    const alongA = a + ((toA - a) * step) / STEPS;
    const alongB = b + ((toB - b) * step) / STEPS;
    return [
      [alongA, b],
      [alongA, toB],
      [a, alongB],
      [toA, alongB],
    ];
  }).flat();
}

/**
 * @param {L.Map} map
 * @param {number} pole
 * @returns {View}
 */
export function viewOf(map, pole) {
  const size = map.getSize();
  const middle = map.getCenter().lng;
  const edge = rim([0, 0, size.x, size.y]).map(([x, y]) =>
    map.containerPointToLatLng([x, y]),
  );
  const lats = edge.map(({ lat }) => Math.max(-90, Math.min(90, lat)));
  const lons = edge.map(({ lng }) => (pole ? nearest(lng, middle) : lng));
  const top = map.latLngToContainerPoint([90 * pole, 0]);
  if (pole && L.bounds([0, 0], size).contains(top)) {
    lats.push(90 * pole);
    lons.splice(0, lons.length, -180, 180);
  }
  return {
    south: Math.min(...lats),
    west: Math.min(...lons),
    north: Math.max(...lats),
    east: Math.max(...lons),
  };
}

/**
 * South, west, north and east of some points, the short way round the globe.
 * @param {number[][]} points
 */
export function extentOf(points) {
  const lons = points.map(([lon]) => lon).sort((a, b) => a - b);
  const lats = points.map(([, lat]) => lat).sort((a, b) => a - b);
  let west = lons[0];
  let gap = west + 360 - lons[lons.length - 1];
  lons.slice(1).forEach((lon, index) => {
    if (lon - lons[index] > gap) [gap, west] = [lon - lons[index], lon];
  });
  return [lats[0], west, lats[lats.length - 1], west + 360 - gap];
}

/**
 * The least extent that holds these.
 * @param {number[][]} extents
 */
export function unionOf(extents) {
  const diagonals = extents.flatMap(([south, west, north, east]) =>
    dense([
      [west, south],
      [east, north],
    ]),
  );
  return extentOf(diagonals.map(([lon, lat]) => [nearest(lon, 0), lat]));
}

/** Miles from a lone position to the edge of the view. */
const ROUND_A_POINT_NM = 40;

/**
 * What to keep in view, for an extent that may be a point, the whole world, or reach a pole.
 * @param {number[]} extent
 * @param {number} pole
 */
function worthSeeing([south, west, north, east], pole) {
  if (north - south < 1e-6 && east - west < 1e-6) {
    const reach = ROUND_A_POINT_NM / 60;
    const sideways = Math.min(180, reach / Math.cos(north * RADIANS));
    [south, north] = [
      Math.max(south - reach, -90),
      Math.min(north + reach, 90),
    ];
    [west, east] = [west - sideways, east + sideways];
  }
  if (east - west > 355) [west, east] = [-180, 180];
  if (pole) return [south, west, north, east];
  // Mercator has no room for a pole, and the last degrees before it would take half the view.
  return [
    south <= -90 ? Math.min(-72, north - 1) : Math.max(south, -MERCATOR_EDGE),
    west,
    north >= 90 ? Math.max(80, south + 1) : Math.min(north, MERCATOR_EDGE),
    east,
  ];
}

/**
 * Fills the map with an extent. Leaflet's own way knows only two corners, which is too few round
 * a pole.
 * @param {L.Map} map
 * @param {number[]} extent
 * @param {number} pole
 */
export function fit(map, extent, pole) {
  const corners = rim(worthSeeing(extent, pole));
  const bounds = L.bounds(
    corners.map(([lat, lon]) => map.project([lat, lon], 0)),
  );
  const size = map.getSize();
  const margin = Math.max(56, 0.16 * Math.min(size.x, size.y));
  const scale = Math.min(
    Math.max(size.x - margin, 1) / bounds.getSize().x,
    Math.max(size.y - margin, 1) / bounds.getSize().y,
  );
  const zoom = Math.min(Math.floor(4 * Math.log2(scale)) / 4, map.getMaxZoom());
  map.setView(map.unproject(bounds.getCenter(), 0), zoom, { animate: false });
}

/**
 * With a point at least every `spacing` degrees, so that a parallel curves round the pole.
 * @param {number[][]} line
 * @param {number} spacing
 */
export function dense(line, spacing = 1) {
  return line.flatMap(([lon, lat], index) => {
    const [toLon, toLat] = line[index + 1] ?? [lon, lat];
    const steps = Math.max(1, Math.ceil(Math.abs(toLon - lon) / spacing));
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
 * The stretches of the 180th meridian that are a real edge, with the area on one side only.
 * @param {number[][][]} rings
 */
function edgesOn180(rings) {
  const ends = rings.flatMap((ring) =>
    ring.slice(1).flatMap((to, index) => {
      const pair = [ring[index], to];
      const isOn180 = pair.every(([lon]) => Math.abs(lon) > 180 - 1e-4);
      return isOn180 ? pair.map(([, lat]) => lat) : [];
    }),
  );
  // Going north, each end of a stretch changes whether an odd number of sides is inside.
  ends.sort((a, b) => a - b);
  const lines = [];
  for (let index = 0; index < ends.length; index += 2) {
    const stretch = ends.slice(index, index + 2);
    if (stretch[1] - stretch[0] > 1e-4)
      lines.push(stretch.map((lat) => [180, lat]));
  }
  return lines;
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
      return {
        ...none,
        strokes: geometry.coordinates.map((line) => dense(line)),
      };
    default: {
      const fills = (
        geometry.type === "Polygon"
          ? [geometry.coordinates]
          : geometry.coordinates
      ).map((rings) => rings.map((ring) => dense(ring)));
      const rings = fills.flat();
      return {
        ...none,
        fills,
        strokes: [...rings.flatMap(edge), ...edgesOn180(rings)],
      };
    }
  }
}
