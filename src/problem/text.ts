/** Without a byte-order mark, UTF-16 shows in the zero bytes that ASCII characters leave on one side of each pair. */
function sixteenBitEncoding(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const start = bytes.subarray(0, 512);
  const [even, odd] = [0, 1].map((side) => start.filter((byte, k) => byte === 0 && k % 2 === side).length);
  if (Math.max(even, odd) <= start.length / 4) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** The text of a file in UTF-8 or UTF-16, with or without a byte-order mark, or else in the Windows-1252 code page. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = sixteenBitEncoding(bytes);
  if (encoding) return new TextDecoder(encoding).decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // As a stream, since some releases of Node otherwise take this code page for Latin-1.
    return new TextDecoder('windows-1252').decode(bytes, { stream: true });
  }
}
