// Writes the DICOM files that the browser tests open.

function element(tag, vr, value) {
  let data = Buffer.isBuffer(value) ? value : vr === 'US' ? Buffer.from(Uint16Array.of(value).buffer) : Buffer.from([value].flat().join('\\'));
  if (data.length % 2) data = Buffer.concat([data, Buffer.from(vr === 'UI' ? '\0' : ' ')]);
  const isLong = ['OB', 'OW', 'SQ', 'UT'].includes(vr);
  const head = Buffer.alloc(isLong ? 12 : 8);
  head.writeUInt16LE(tag >>> 16, 0);
  head.writeUInt16LE(tag & 0xffff, 2);
  head.write(vr, 4);
  if (isLong) head.writeUInt32LE(data.length, 8);
  else head.writeUInt16LE(data.length, 6);
  return Buffer.concat([head, data]);
}

const along = (origin, ...steps) => origin.map((start, axis) => steps.reduce((sum, [step, count]) => sum + step[axis] * count, start));
const length = (vector) => Math.hypot(...vector);
const decimals = (numbers) => numbers.map((number) => Number(number.toFixed(6)));

/** 1000 HU inside and 0 outside, passing 500 at the radius over a ramp of 4 mm. */
export const ball = (center, radius) => (point) =>
  Math.min(1000, Math.max(0, 500 + 250 * (radius - length(along(point, [center, -1])))));

export const MARKER = { center: [14, -8, 10], radius: 9 };

/** A body of 40 HU in air, with a ball of bone on the patient's left, towards the front and the head. */
export const body = ([x, y, z]) => (Math.hypot(x / 31, y / 27, z / 35) < 1 ? Math.max(40, ball(MARKER.center, MARKER.radius)([x, y, z])) : -1000);

export const AXIAL = { size: [65, 49, 37], steps: [[1, 0, 0], [0, 1.25, 0], [0, 0, 2]] };
export const SAGITTAL = { size: [49, 73, 33], steps: [[0, 1.25, 0], [0, 0, -1], [-2, 0, 0]] };

/** A CT series centred on the origin, a file for each slice and phase, named against their order. */
export function series({ size: [columns, rows, slices], steps, valueAt = body, number = 1, description = 'Test body', name = 'Test^Patient', id = '', study = 1, date = '', institution = '', phases = 1, frames = 1 }) {
  const files = [];
  for (let index = 0; index < slices * phases; index++) {
    const phase = Math.floor(index / slices);
    const origin = along([0, 0, 0], [steps[0], (1 - columns) / 2], [steps[1], (1 - rows) / 2], [steps[2], (index % slices) + (1 - slices) / 2]);
    const pixels = Uint16Array.from({ length: columns * rows * frames }, (_, at) => {
      const point = along(origin, [steps[0], at % columns], [steps[1], Math.floor(at / columns) % rows]);
      return Math.round(valueAt(point, phase + Math.floor(at / columns / rows))) + 1024;
    });
    const meta = element(0x00020010, 'UI', '1.2.840.10008.1.2.1');
    const buffer = Buffer.concat([
      Buffer.alloc(128), Buffer.from('DICM'), meta,
      element(0x00080016, 'UI', '1.2.840.10008.5.1.4.1.1.2'),
      element(0x00080018, 'UI', `2.25.${number}.${index + 1}`),
      element(0x00080020, 'DA', date),
      element(0x00080060, 'CS', 'CT'),
      element(0x00080080, 'LO', institution),
      element(0x0008103e, 'LO', description),
      element(0x00100010, 'PN', name),
      element(0x00100020, 'LO', id),
      element(0x0020000d, 'UI', `2.25.${study}`),
      element(0x0020000e, 'UI', `2.25.2.${number}`),
      element(0x00200011, 'IS', number),
      element(0x00200013, 'IS', index + 1),
      element(0x00200032, 'DS', decimals(origin)),
      element(0x00200037, 'DS', decimals(steps.slice(0, 2).flatMap((step) => step.map((part) => part / length(step))))),
      element(0x00200100, 'IS', phase + 1),
      element(0x00280002, 'US', 1),
      element(0x00280004, 'CS', 'MONOCHROME2'),
      ...(frames > 1 ? [element(0x00280008, 'IS', frames)] : []),
      element(0x00280010, 'US', rows),
      element(0x00280011, 'US', columns),
      element(0x00280030, 'DS', decimals([length(steps[1]), length(steps[0])])),
      element(0x00280100, 'US', 16),
      element(0x00280101, 'US', 16),
      element(0x00280102, 'US', 15),
      element(0x00280103, 'US', 0),
      element(0x00281050, 'DS', 50),
      element(0x00281051, 'DS', 500),
      element(0x00281052, 'DS', -1024),
      element(0x00281053, 'DS', 1),
      element(0x7fe00010, 'OW', Buffer.from(pixels.buffer)),
    ]);
    files.push(file(`S${number}-${String(999 - index)}`, buffer));
  }
  return files;
}

/** One patient's two studies, in which the ball has grown. The later one has two series. */
export function followUp() {
  const who = { ...AXIAL, name: 'Archive^Ada', id: 'A-1', description: 'Chest' };
  const before = (point) => Math.min(body(point), Math.max(40, ball(MARKER.center, 6)(point)));
  return {
    earlier: series({ ...who, study: 11, number: 11, date: '20240110', valueAt: before }),
    later: series({ ...who, study: 12, number: 12, date: '20250615' }),
    thick: series({ ...who, study: 12, number: 13, date: '20250615', description: 'Thick', size: [65, 49, 9], steps: [[1, 0, 0], [0, 1.25, 0], [0, 0, 8]] }),
  };
}

function sequence(tag, ...items) {
  const item = (elements) => [Buffer.from(Uint32Array.of(0xe000fffe, Buffer.concat(elements).length).buffer), ...elements];
  return element(tag, 'SQ', Buffer.concat(items.flatMap(item)));
}

/** A structured report on the first series: a finding, and a length on the image of that number. */
export function report({ finding, image, line }) {
  const code = (tag, meaning) => sequence(tag, [element(0x00080100, 'SH', meaning.slice(0, 16)), element(0x00080104, 'LO', meaning)]);
  const head = (type, name) => [element(0x0040a040, 'CS', type), code(0x0040a043, name)];
  const source = [sequence(0x00081199, [element(0x00081155, 'UI', `2.25.1.${image}`)]), ...head('IMAGE', 'Source')];
  const graphic = [...head('SCOORD', 'Line'), sequence(0x0040a730, source), element(0x00700022, 'FL', Buffer.from(Float32Array.from(line).buffer)), element(0x00700023, 'CS', 'POLYLINE')];
  const measured = [...head('NUM', 'Long axis'), sequence(0x0040a300, [code(0x004008ea, 'mm'), element(0x0040a30a, 'DS', 18)]), sequence(0x0040a730, graphic)];
  return file('SR1', Buffer.concat([
    Buffer.alloc(128), Buffer.from('DICM'), element(0x00020010, 'UI', '1.2.840.10008.1.2.1'),
    element(0x00080016, 'UI', '1.2.840.10008.5.1.4.1.1.88.33'),
    element(0x00100010, 'PN', 'Test^Patient'),
    element(0x0020000d, 'UI', '2.25.1'),
    ...head('CONTAINER', 'Radiology report'),
    sequence(0x0040a730, [...head('TEXT', 'Finding'), element(0x0040a160, 'UT', finding)], measured),
  ]));
}

export const file =  (name, content) => ({ name, mimeType: 'application/octet-stream', buffer: Buffer.from(content) });
