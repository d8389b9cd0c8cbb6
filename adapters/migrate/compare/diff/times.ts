// Compares timestamps by their offset from the request. Two runs then agree on "expires in a day", whatever their
// dates.
import { DATE, type Seen, type DiffVerdict } from './tokens';

/** How far two offsets may differ. Timestamps are often rounded to seconds, and taken just before the response. */
export const TOLERANCE_MS = 2500;

const DAY_MS = 86_400_000;

interface Time {
  at: number;
  /** Times of two forms are never the same. */
  form: string;
  request: number;
  runStart: number;
}

function readTime({ value, answer }: Seen<string>): Time | undefined {
  const { receivedAt: request, runStart = request } = answer;
  const epoch = /^[1-4]\d{9}(\d{3})?(?:\.\d+)?$/.exec(value);
  if (epoch) return { at: Number(value) * (epoch[1] ? 1 : 1000), form: epoch[1] ? 'ms' : 's', request, runStart };
  const at = DATE.exec(value)?.[0] === value ? Date.parse(value) : NaN;
  const form =
    value.length === 10
      ? 'day'
      : value
          .replace(/\.\d+/, '.')
          .replace(/\d/g, '0')
          .replace(/[A-Z][a-z]{2}/g, 'A');
  return Number.isNaN(at) ? undefined : { at, form, request, runStart };
}

const isInRun = ({ at, request, runStart }: Time): boolean =>
  at >= runStart - TOLERANCE_MS && at <= request + TOLERANCE_MS;

function isAsFar(a: Time, b: Time): boolean {
  if (a.form !== b.form) return false;
  if (a.form === 'day')
    return a.at - b.at === (Math.floor(a.request / DAY_MS) - Math.floor(b.request / DAY_MS)) * DAY_MS;
  if (isInRun(a) && isInRun(b)) return true;
  // It may count from an earlier moment of the run, and one run may have been slower.
  const drift = Math.min(Math.max(a.request - a.runStart, b.request - b.runStart), Math.abs(a.at - a.request) / 50);
  return Math.abs(a.at - a.request - (b.at - b.request)) <= TOLERANCE_MS + drift;
}

/** The verdict on a value that has changed, if the old ones are times that follow the clock. */
export function judgeTime(olds: Seen<string>[], seen: Seen<string>): DiffVerdict | undefined {
  const [now, ...times] = [seen, ...olds].map(readTime);
  const [first] = times;
  if (!first || !times.every((time) => time && (time.at === first.at || isAsFar(first, time)))) return undefined;
  if (!now) return 'differs';
  const unit = first.form === 'day' ? DAY_MS : 1000;
  const stoodStill = times.some((time) => time!.at === first.at && Math.abs(time!.request - first.request) > unit);
  // With one old run close by, a time in the past or far ahead may as well be stored data, or no time at all.
  const isNear = isInRun(first) || (first.at > first.request && first.at - first.request < 400 * DAY_MS);
  const hasNoProof = times.every((time) => time!.at === first.at) && Math.abs(now.request - first.request) < 60_000;
  if (stoodStill || (hasNoProof && !isNear)) return 'differs';
  return times.some((time) => isAsFar(time!, now)) ? 'same' : 'differs';
}
