/** The page's URL, which holds the settings and the player's state. */

import { clamp } from "./dom.js";
import { SPEEDS } from "./transport.js";

/** @import {State} from "./player.js" */

/** The names that the player reads, and that leave the frames as they are. */
const PLAYER_NAMES = ["t", "play", "speed", "particle", "view", "zoom"];

export const currentQuery = () => new URLSearchParams(location.search);

/** The part of a query that the server needs. @param {URLSearchParams} query */
export const settingsOf = (query) => new URLSearchParams([...query].filter(([name]) => !PLAYER_NAMES.includes(name)));

/** The player's state in a query, and what is wrong with it. A bare address plays. @param {URLSearchParams} query */
export function readState(query) {
  /** @type {string[]} */
  const complaints = [];
  const number = (/** @type {string} */ name, /** @type {number} */ low, /** @type {number} */ high) => {
    const text = query.get(name);
    if (!text) return null;
    const value = Number(text);
    if (value >= low && value <= high && (name === "speed" || Number.isInteger(value))) return value;
    const allowed = name === "speed" ? `a number from ${low} to ${high}` : `a whole number of at least ${low}`;
    complaints.push(`${name} must be ${allowed}, not "${text.slice(0, 40)}".`);
    return null;
  };
  const selected = number("particle", 0, Number.MAX_SAFE_INTEGER);
  const ends = query.get("zoom")?.split(",").map(Number) ?? [];
  const zoomed = ends.length === 4 && ends.every(Number.isFinite) && ends[0] < ends[1] && ends[2] < ends[3];
  if (query.get("zoom") && !zoomed) complaints.push("zoom must be four numbers: left,right,bottom,top.");
  /** @type {State} */
  const state = {
    step: number("t", 0, Number.MAX_SAFE_INTEGER) ?? 0,
    speed: number("speed", SPEEDS.slowest, SPEEDS.fastest) ?? SPEEDS.usual,
    playing: query.get("play") === "1" || !query.size,
    selected,
    zoom: zoomed ? { xaxis: ends.slice(0, 2), yaxis: ends.slice(2) } : null,
    views: query.get("view")?.split(",") ?? (selected === null ? [] : ["inspector"]),
  };
  return { state, complaints };
}

/** @param {URLSearchParams} query @param {State} state */
export function withState(query, { step, playing, speed, selected, views, zoom }) {
  const written = settingsOf(query);
  if (speed !== SPEEDS.usual) written.set("speed", String(speed));
  if (selected !== null) written.set("particle", String(selected));
  if (views.length) written.set("view", views.join());
  if (zoom) written.set("zoom", [...rounded(zoom.xaxis), ...rounded(zoom.yaxis)].join());
  written.set(playing ? "play" : "t", playing ? "1" : String(step));
  return written;
}

/**
 * Set one control's value; an empty one is the default. `2.algorithm` is the second of a comparison.
 * @param {URLSearchParams} query @param {string} name @param {string} value
 */
export function withSetting(query, name, value) {
  const place = Number(name.match(/^(\d)\.algorithm$/)?.[1]);
  if (!place) {
    const written = new URLSearchParams(query);
    if (value) written.set(name, value);
    else written.delete(name);
    return written;
  }
  const algorithms = query.getAll("algorithm").toSpliced(place - 1, 1, ...(value ? [value] : []));
  const others = [...query]
    .filter(([key]) => key !== "algorithm" && !key.startsWith(`${place}.`))
    // The parameters of later rivals move up with them.
    .map(([key, text]) => [
      key.replace(/^\d(?=\.)/, (n) => String(!value && Number(n) > place ? Number(n) - 1 : n)),
      text,
    ]);
  return new URLSearchParams([...algorithms.map((key) => ["algorithm", key]), ...others]);
}

/** @param {URLSearchParams} query @param {boolean} remember Whether Back returns to the address before. */
export function writeQuery(query, remember) {
  history[remember ? "pushState" : "replaceState"](null, "", `${location.pathname}?${query}`.replaceAll("%2C", ","));
}

/** A range with just enough digits for a pixel. @param {number[]} ends */
function rounded([low, high]) {
  const digits = 4 + Math.log10(Math.max(Math.abs(low), Math.abs(high)) / (high - low));
  return [low, high].map((end) => Number(end.toPrecision(clamp(Math.ceil(digits), 1, 17))));
}
