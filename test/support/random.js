/** Uniform numbers in [0, 1) with 53 random bits, from a Weyl sequence and an integer mixer. */
export function seededRandom(seed) {
  let state = Math.imul(seed, 0x632be5ab);
  const word = () => {
    let mixed = (state = (state + 0x9e3779b9) | 0);
    mixed = Math.imul(mixed ^ (mixed >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return (mixed ^ (mixed >>> 15)) >>> 0;
  };
  return () => (word() * 2 ** 21 + (word() >>> 11)) / 2 ** 53;
}
