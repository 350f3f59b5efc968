// Bytes as text: compressed with gzip, and written in the variant of Base64 that may stand in a link.

/** @param {string} text */
export async function pack(text) {
  const stream = new Blob([text]).stream().pipeThrough(new CompressionStream("gzip"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/**
 * Fails if the text is damaged, or as soon as it has given more than `maxBytes`.
 * @param {string} packed
 * @param {number} maxBytes
 */
export async function unpack(packed, maxBytes) {
  const characters = atob(packed.replaceAll("-", "+").replaceAll("_", "/"));
  const bytes = new Uint8Array(characters.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = characters.charCodeAt(index);

  const reader = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")).getReader();
  const pieces = [];
  let length = 0;
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    length += piece.value.length;
    if (length > maxBytes) {
      await reader.cancel();
      throw new RangeError(`it holds more than ${maxBytes >> 20} MiB`);
    }
    pieces.push(piece.value);
  }
  return new Blob(pieces);
}
