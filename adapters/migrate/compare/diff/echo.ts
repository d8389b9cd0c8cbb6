// Recognises response values that echo the request. If a test sends other data in each run, the echo differs too,
// although the app has not changed.
import { decoded, type Seen, type DiffVerdict } from './tokens';

// A shorter value may be in a request by chance, and counts only under the same name.
const TELLING_LENGTH = 4;

const plain = (text: string | undefined): string | undefined => text?.trim().toLowerCase();

/** The verdict on a value that has changed, if the old one came from a request. `key` is its name in the answer. */
export function judgeEcho(olds: Seen<string>[], now: Seen<string>, key?: string | number): DiffVerdict | undefined {
  const [first] = olds;
  const mayBeFrom = (place: string): boolean => first.value.length >= TELLING_LENGTH || place.endsWith(`.${key}`);
  const echoes = ({ value, answer }: Seen<string>, place: string): boolean =>
    plain(answer.inputs?.get(place)) === plain(value);
  const places = [...(first.answer.inputs?.keys() ?? [])].filter(
    (place) => mayBeFrom(place) && olds.every((old) => echoes(old, place)),
  );
  const isNew = (place: string): boolean => now.answer.inputs?.get(place) !== first.answer.inputs!.get(place);
  if (places.some((place) => isNew(place) && echoes(now, place))) return 'noise';
  const isSure =
    places.length > 0 && first.value.length >= TELLING_LENGTH && olds.some(({ value }) => value !== first.value);
  if (isSure && now.answer.inputs) return 'differs';

  // An earlier request may have sent it, or it may be a part of a longer text.
  const { replaced = new Map<string, never[]>() } = now.answer;
  if (replaced.get(first.value)?.some(({ place, value }) => value === now.value && mayBeFrom(place))) return 'noise';
  let text = plain(decoded(first.value))!;
  const own = plain(decoded(now.value))!;
  for (const old of [...replaced.keys()]
    .filter((each) => each.length > 2 && text.includes(plain(each)!))
    .sort((a, b) => b.length - a.length)) {
    const used = replaced.get(old)!.find(({ value }) => value && own.includes(plain(value)!));
    if (used) text = text.replaceAll(plain(old)!, () => plain(used.value)!);
  }
  return text === own && text !== plain(decoded(first.value)) ? 'noise' : undefined;
}
