/** Scripts of the circle "sal" call this as `process_data(data)`. */
export const process_data = ({ sensor, readings }) => ({
  sensor,
  count: readings.length,
  highest: Math.max(...readings),
  mean: readings.reduce((sum, reading) => sum + reading, 0) / readings.length,
});
