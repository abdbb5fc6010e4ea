// PLY has a byte for each channel, LAS has two, and PCD packs all three into one field.
import { areWhole, type Attribute, type Cloud, rangeOf } from './cloud.js';

const CHANNELS = ['red', 'green', 'blue'];

/** Red, green and blue, if all are there as whole numbers. */
function channelsOf(attributes: Attribute[]): Attribute[] {
  const found = CHANNELS.flatMap((channel) =>
    attributes.filter(({ name, values }) => name === channel && areWhole(values, 0, 0xffff)),
  );
  return found.length === CHANNELS.length ? found : [];
}

const areBytes = (channels: Attribute[]): boolean =>
  channels.every(({ values }) => rangeOf(values)[1] <= 0xff);

export function withUnpackedColours(attributes: Attribute[]): Attribute[] {
  if (attributes.some(({ name }) => CHANNELS.includes(name))) return attributes;
  return attributes.flatMap((attribute) => {
    const { name, values } = attribute;
    if (!/^rgba?$/.test(name) || !areWhole(values, 0, 2 ** 32 - 1)) return attribute;
    return [...CHANNELS, 'alpha'].slice(0, name.length).map((channel, at) => ({
      name: channel,
      values: new Uint8Array(values.map((packed) => packed >>> [16, 8, 0, 24][at])),
    }));
  });
}

/** Viewers expect bytes. Deeper colours are kept as well, as `red16` and so on. */
export function withByteColours(attributes: Attribute[], cloud: Cloud): Attribute[] {
  const channels = channelsOf(attributes);
  const shift = areBytes(channels) ? 0 : 8;
  const bytes = attributes.map((attribute) => {
    const { name, values } = attribute;
    if (!channels.includes(attribute)) return attribute;
    return { name, values: new Uint8Array(values.map((value) => value >> shift)) };
  });
  if (shift === 0) return bytes;
  cloud.warn(
    'colours are cut to the 8 bits that viewers expect; red16, green16 and blue16 keep all 16',
  );
  return [...bytes, ...channels.map(({ name, values }) => ({ name: `${name}16`, values }))];
}

/** Takes colours that are bytes. */
export function withPackedColours(attributes: Attribute[]): Attribute[] {
  const channels = channelsOf(attributes);
  if (channels.length === 0 || attributes.some(({ name }) => /^rgba?$/.test(name)))
    return attributes;
  const [red, green, blue] = channels.map(({ values }) => values);
  const values = new Uint32Array(red).map(
    (value, at) => (value << 16) | (green[at] << 8) | blue[at],
  );
  return attributes.flatMap((attribute) => {
    if (attribute === channels[0]) return { name: 'rgb', values };
    return channels.includes(attribute) ? [] : attribute;
  });
}

/** LAS asks that colours of 8 bits be multiplied by 256. */
export function withDeepColours(attributes: Attribute[]): Attribute[] {
  const channels = channelsOf(attributes);
  if (!areBytes(channels)) return attributes;
  return attributes.map((attribute) =>
    channels.includes(attribute)
      ? { ...attribute, values: new Uint16Array(attribute.values).map((value) => value << 8) }
      : attribute,
  );
}
