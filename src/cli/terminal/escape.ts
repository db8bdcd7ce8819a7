/** Controls, what reorders or hides text, line separators and halves of a pair. */
const UNSAFE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\p{Surrogate}]/gu;

/** One line that a terminal only shows. The escapes are those of JSON. */
export function escapeControls(text: string): string {
  return text.replace(UNSAFE, (found) =>
    found
      .split('')
      .map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)
      .join(''),
  );
}

/** It parses to the same value. `JSON.stringify` alone lets DEL, the C1 controls and the bidi marks through. */
export function safeJson(value: unknown, indent?: number): string {
  return JSON.stringify(value, null, indent).split('\n').map(escapeControls).join('\n');
}
