import { useLayoutEffect } from "preact/hooks";

/** Acts on a key that is pressed alone, outside any field. `useEffect` would miss one pressed before the paint. */
export const useKey = (actions: Record<string, (() => void) | undefined>): void =>
  useLayoutEffect(() => {
    const listen = (event: KeyboardEvent): void => {
      const isTyping = event.target instanceof Element && event.target.matches("input, textarea, select");
      const act = actions[event.key];
      if (!act || isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      act();
    };
    addEventListener("keydown", listen);
    return () => removeEventListener("keydown", listen);
  });
