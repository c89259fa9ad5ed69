// Angles as the trade writes them.

/**
 * @param {number} angle
 * @param {number} decimals of a minute
 */
function split(angle, decimals) {
  const perMinute = 10 ** decimals;
  const units = Math.round(Math.abs(angle) * 60 * perMinute);
  const minutes = (units % (60 * perMinute)) / perMinute;
  return {
    degrees: Math.floor(units / (60 * perMinute)),
    minutes: minutes
      .toFixed(decimals)
      .padStart(decimals ? 3 + decimals : 2, "0"),
    isNegative: angle < 0 && units > 0,
  };
}

/** @param {number} lon */
const wrapped = (lon) => lon - 360 * Math.round(lon / 360);

/**
 * As in a warning: 27-15.3S 044-30.1W.
 * @param {{lat: number, lng: number}} at
 * @param {number} decimals of a minute
 */
export function position({ lat, lng }, decimals) {
  /** @type {(angle: number, width: number, sides: string) => string} */
  const spelt = (angle, width, sides) => {
    const { degrees, minutes, isNegative } = split(angle, decimals);
    return `${String(degrees).padStart(width, "0")}-${minutes}${sides[Number(isNegative)]}`;
  };
  return `${spelt(lat, 2, "NS")} ${spelt(wrapped(lng), 3, "EW")}`;
}

/**
 * As on a chart's border: 27°S, or 27°15′S where the lines are closer than a degree.
 * @param {number} angle
 * @param {"NS" | "EW"} sides
 * @param {number} step minutes between lines
 */
export function borderLabel(angle, sides, step) {
  const decimals = step < 0.1 ? 2 : step < 1 ? 1 : 0;
  const { degrees, minutes, isNegative } = split(wrapped(angle), decimals);
  const hasSide = degrees % 180 !== 0 || Number(minutes) !== 0;
  const side = hasSide ? sides[Number(isNegative)] : "";
  return `${degrees}°${step < 60 ? `${minutes}′` : ""}${side}`;
}
