/** One sample, or the sum of those in a bucket. A sample that is not valid has NaN for its values. */
export interface Point {
  /** No sample is before first. last is the time of the last one, and value its value. */
  first: number;
  last: number;
  value: number;
  min: number;
  max: number;
  mean: number;
  count: number;
  /** The length of the bucket, or 0 for a sample. */
  width: number;
  /** Why a sample is not valid. */
  status?: string;
}

export function samplePoint(time: number, value: number, status?: string): Point {
  return { first: time, last: time, value, min: value, max: value, mean: value, count: 1, width: 0, status };
}

export function isValid(point: Point): boolean {
  return !Number.isNaN(point.value);
}

/** Where on the time axis a point is drawn. */
export function timeOf(point: Point): number {
  return (point.first + point.last) / 2;
}

/** The index of the first point that ends after a time. */
export function indexAfter(points: readonly Point[], time: number): number {
  let [low, high] = [0, points.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((points[middle]?.last ?? Infinity) > time) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Sums points up in buckets of a width. Every extreme stays; invalid samples stay only where there is no valid one. */
export function thin(points: readonly Point[], width: number): Point[] {
  const buckets: Point[] = [];
  for (const point of points) {
    const bucket = buckets.at(-1);
    if (!bucket || Math.floor(bucket.last / width) !== Math.floor(point.last / width)) buckets.push({ ...point });
    else if (!isValid(bucket)) Object.assign(bucket, point);
    else if (isValid(point)) {
      const count = bucket.count + point.count;
      bucket.mean += (point.mean - bucket.mean) * (point.count / count);
      Object.assign(bucket, { last: point.last, value: point.value, min: Math.min(bucket.min, point.min), max: Math.max(bucket.max, point.max), count, width });
    }
  }
  return buckets;
}

/** A silence is a gap if it is this many times longer than the spacing around it. */
const gapFactor = 2.5;
const neighbours = 8;

/** Whether samples are missing before a point. The spacing around it is the measure, so a change of rate is no gap. */
export function gapBefore(points: readonly Point[], index: number): boolean {
  const [before, point] = [points[index - 1], points[index]];
  if (!before || !point) return true;
  const silence = point.first - before.last;
  if (silence <= Math.max(before.width, point.width)) return false;
  if (before.count > gapFactor && point.count > gapFactor) return true;
  let [seen, alike] = [0, 0];
  for (let i = index - neighbours; i <= index + neighbours && alike < 2; i++) {
    const [a, b] = [points[i - 1], points[i]];
    if (!a || !b || i === index) continue;
    seen++;
    if (Math.max(b.first - a.last, b.width / b.count) * gapFactor >= silence) alike++;
  }
  // One like silence nearby may be another gap.
  return alike < Math.min(seen, 2);
}

/** The point that stands for a time: none in a gap, unless one is within reach. A step holds until the next. */
export function pointAt(points: readonly Point[], time: number, reach: number, steps: boolean): Point | undefined {
  const index = indexAfter(points, time);
  const [before, after] = [points[index - 1], points[index]];
  const [behind, ahead] = [time - (before?.last ?? -Infinity), (after?.first ?? Infinity) - time];
  const joined = !gapBefore(points, index);
  if (steps && joined && ahead > 0) return before;
  return joined || Math.min(behind, ahead) <= reach ? (behind < ahead ? before : after) : undefined;
}
