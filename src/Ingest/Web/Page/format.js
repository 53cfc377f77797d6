const whole = new Intl.NumberFormat("en");
const short = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

export const number = value => whole.format(Math.round(value));

export const compact = value => short.format(value);

/** Exact while it fits a tile. */
export const figure = value => (value < 1e8 ? number(value) : compact(value));

export const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;

export function bytes(value) {
  const unit = Math.min(4, Math.floor(Math.log2(Math.max(value, 1)) / 10));
  return `${+(value / 1024 ** unit).toFixed(1)} ${["B", "KiB", "MiB", "GiB", "TiB"][unit]}`;
}

export function duration(seconds) {
  const [size, unit] = [[86400, "d"], [3600, "h"], [60, "min"]].find(([size]) => seconds >= 2 * size) ?? [1, "s"];
  return `${Math.floor(seconds / size)} ${unit}`;
}

export const secondsSince = (time, now) => (Date.parse(now) - Date.parse(time)) / 1000;

export const ago = seconds => (seconds < 1.5 ? "just now" : `${duration(seconds)} ago`);
