// What the published declarations say that the compiler's own do not.

/** An interface of options, or options that are spelled out in a signature. */
const OPTIONS =
  /^export interface \w*(?:Options|Limits|Range|Tolerance)\b[^]*?^\}|\boptions\??: \{[^}]*\}/gm;

/** Every option may be `undefined`, which `exactOptionalPropertyTypes` needs to be told. */
const allowUndefined = (options) =>
  options.replace(
    /^( +(?:readonly )?\w+\?: )(.*);$/gm,
    (_, name, type) => `${name}${type.includes('=>') ? `(${type})` : type} | undefined;`,
  );

/** The text of a `.d.ts` file as it is published. */
export function published(declarations) {
  return (
    declarations
      // Before TypeScript 5.7, typed arrays take no type argument.
      .replace(/Array<ArrayBuffer(Like)?>/g, 'Array')
      // `stripInternal` leaves parameters, such as the one that refuses options where there are none.
      .replace(/(,\s*)?\/\*\* @internal \*\/\s*\w+\?: unknown(?=\))/g, '')
      .replace(OPTIONS, allowUndefined)
  );
}
