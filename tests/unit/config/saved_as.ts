const utf8 = (text: string) => new TextEncoder().encode(text);

function utf16(text: string, littleEndian: boolean) {
  const units = new DataView(new ArrayBuffer(text.length * 2));
  for (let at = 0; at < text.length; at++) units.setUint16(at * 2, text.charCodeAt(at), littleEndian);
  return new Uint8Array(units.buffer);
}

/** The ways in which editors save one text. */
export const SAVED_AS: Record<string, (text: string) => Uint8Array> = {
  plain: utf8,
  "byte-order mark": (text) => utf8(`\uFEFF${text}`),
  CRLF: (text) => utf8(text.replaceAll("\n", "\r\n")),
  "PowerShell's UTF-16": (text) => utf16(`\uFEFF${text.replaceAll("\n", "\r\n")}`, true),
  "big-endian UTF-16": (text) => utf16(`\uFEFF${text}`, false),
  "UTF-16 without a mark": (text) => utf16(text, true),
};
