/** What a reader finds in a binary STL file, with vertices welded by position. */
export function measureStl(bytes) {
  const triangles = bytes.readUInt32LE(80);
  const ids = new Map();
  const edges = new Set();
  const moment = [0, 0, 0];
  let volume = 0;
  for (let start = 84 + 12; start < bytes.length; start += 50) {
    const offsets = [start, start + 12, start + 24];
    const [a, b, c] = offsets.map((offset) => [0, 4, 8].map((axis) => bytes.readFloatLE(offset + axis)));
    const part = (a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) + a[2] * (b[0] * c[1] - b[1] * c[0])) / 6;
    volume += part;
    moment.forEach((_, axis) => (moment[axis] += (part * (a[axis] + b[axis] + c[axis])) / 4));
    const corners = offsets.map((offset) => bytes.latin1Slice(offset, offset + 12)).map((key) => ids.get(key) ?? ids.set(key, ids.size).size - 1);
    corners.forEach((corner, at) => edges.add(corner * 2 ** 24 + corners[(at + 1) % 3]));
  }
  const hasTwin = (edge) => edges.has((edge % 2 ** 24) * 2 ** 24 + Math.floor(edge / 2 ** 24));
  const isClosed = bytes.length === 84 + 50 * triangles && edges.size === 3 * triangles && [...edges].every(hasTwin);
  return { triangles, isClosed, volume, center: moment.map((sum) => sum / volume) };
}
