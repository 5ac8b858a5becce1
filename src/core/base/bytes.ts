import { isUtf8 } from "node:buffer";

/** One character for each byte, as Git sees a file. Offsets into it are file offsets. */
export type ByteString = string;

const NON_ASCII = /[\u0080-\uffff]/;
const INVALID_BYTE = /([\udc80-\udcff])/u;
const SURROGATE_BASE = 0xdc00;

/** How many bytes a character takes in UTF-8, by its first byte. */
function sequenceLength(lead: number): number {
  if (lead < 0xc0) return 1;
  if (lead < 0xe0) return 2;
  if (lead < 0xf0) return 3;
  return 4;
}

/** Decodes UTF-8 without loss: a byte that is not UTF-8 becomes a lone surrogate, which `encode` turns back. */
export function decode(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  const parts: string[] = [];
  for (let at = 0; at < bytes.length; ) {
    const lead = bytes[at] ?? 0;
    const length = sequenceLength(lead);
    const valid = lead < 0x80 || isUtf8(bytes.subarray(at, at + length));
    parts.push(valid ? bytes.toString("utf8", at, at + length) : String.fromCharCode(SURROGATE_BASE + lead));
    at += valid ? length : 1;
  }
  return parts.join("");
}

export function encode(text: string): Buffer {
  if (!hasInvalidUtf8(text)) return Buffer.from(text);
  const parts = text.split(INVALID_BYTE);
  return Buffer.concat(
    parts.map((part, i) => (i % 2 ? Buffer.of(part.charCodeAt(0) - SURROGATE_BASE) : Buffer.from(part))),
  );
}

export function hasInvalidUtf8(text: string): boolean {
  return !text.isWellFormed() && INVALID_BYTE.test(text);
}

export function toBytes(text: string): ByteString {
  return NON_ASCII.test(text) ? encode(text).toString("latin1") : text;
}

export function fromBytes(bytes: ByteString): string {
  return NON_ASCII.test(bytes) ? decode(Buffer.from(bytes, "latin1")) : bytes;
}

/** The text of a UTF-16 file, known by its byte-order mark or by the zero bytes of its first characters. */
export function decodeUtf16(bytes: Buffer): string | null {
  const [a, b, c, d] = bytes;
  const little = (a === 0xff && b === 0xfe) || (Boolean(a) && b === 0 && Boolean(c) && d === 0);
  const big = (a === 0xfe && b === 0xff) || (a === 0 && Boolean(b) && c === 0 && Boolean(d));
  if (!little && !big) return null;
  const units = Buffer.from(bytes.subarray(0, bytes.length - (bytes.length % 2)));
  return (big ? units.swap16() : units).toString("utf16le").replace(/^\ufeff/, "");
}
