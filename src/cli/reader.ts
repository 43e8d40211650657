/** Returns a function that says whether standard output still has a reader, which it has not after `| head`. */
export const watchReader = (): (() => boolean) => {
  let hasReader = true;
  process.stdout.once("error", () => {
    hasReader = false;
  });
  return () => hasReader;
};
