export const MEBIBYTE = 1024 * 1024;

/** Its two largest units: "42s", "3m 05s", "2h 10m", "4d 03h". */
export const formatDuration = (seconds: number): string => {
  const whole = Math.floor(seconds);
  const pair = (large: number, unit: string, small: number, smallUnit: string): string =>
    `${Math.floor(large)}${unit} ${String(Math.floor(small)).padStart(2, "0")}${smallUnit}`;
  if (whole < 60) return `${whole}s`;
  if (whole < 3600) return pair(whole / 60, "m", whole % 60, "s");
  if (whole < 86_400) return pair(whole / 3600, "h", (whole / 60) % 60, "m");
  return pair(whole / 86_400, "d", (whole / 3600) % 24, "h");
};

export const formatBytes = (bytes: number): string =>
  bytes < 999.5e6 ? `${Math.round(bytes / 1e6)} MB` : `${(bytes / 1e9).toFixed(1)} GB`;
