/** The longest match, 264 bytes, takes three bytes to write. */
export const LZF_MOST_EXPANSION = 88;

/** Expands LZF data, or gives `undefined` unless it fills exactly `length` bytes. */
export function expandLzf(packed: Uint8Array, length: number): Buffer | undefined {
  const bytes = Buffer.allocUnsafe(length);
  let from = 0;
  let to = 0;
  while (from < packed.length) {
    const control = packed[from++];
    if (control < 32) {
      const end = from + control + 1;
      if (end > packed.length || to + control >= length) return undefined;
      while (from < end) bytes[to++] = packed[from++];
      continue;
    }
    let run = (control >> 5) + 2;
    if (run === 9) run += packed[from++];
    if (from >= packed.length) return undefined;
    let match = to - ((control & 31) << 8) - packed[from++] - 1;
    if (match < 0 || to + run > length) return undefined;
    while (run-- > 0) bytes[to++] = bytes[match++];
  }
  return to === length ? bytes : undefined;
}
