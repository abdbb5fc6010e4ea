/**
 * Two 32-bit sums of an even number of words. Each step is a bijection of the running sum, so a
 * change to any one word always shows.
 */
export function checksum(words: Int32Array): [number, number] {
  let even = 0x243f6a88;
  let odd = 0x13198a2e;
  for (let i = 0; i < words.length; i += 2) {
    even = Math.imul(even ^ words[i], 0x9e3779b1);
    even = (even << 13) | (even >>> 19);
    odd = Math.imul(odd ^ words[i + 1], 0x9e3779b1);
    odd = (odd << 13) | (odd >>> 19);
  }
  return [even >>> 0, odd >>> 0];
}
