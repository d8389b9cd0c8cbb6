// Detects a project's quotes, indentation and trailing commas, so that new code matches.
import { groupBy } from '../../lists/groups';

/** What new code must follow. */
export interface Style {
  quote: string;
  /** One level of indentation. */
  unit: string;
  /** What follows the last item of a list that has a line for each. */
  comma: string;
}

const USUAL: Style = { quote: "'", unit: '  ', comma: ',' };

const READERS: Record<keyof Style, (text: string) => string | undefined> = {
  quote: (text) => /(?:from |require\(|\.\w+\()(['"])/.exec(text)?.[1],
  unit: (text) => /^(?:\t| {2,4})(?=[^\s*])/m.exec(text)?.[0],
  comma(text) {
    const ends = [...text.matchAll(/^[ \t]+(?:[\w$'"]+: .*[^{[(\s;]|[\w$]+,?)\r?\n[ \t]*[}\]]/gm)];
    const commas = ends.filter(([end]) => /,\s*.$/.test(end)).length;
    return ends.length === 0 ? undefined : commas * 2 >= ends.length ? ',' : '';
  },
};

/** The style settings that can be detected in one text. */
export function styleIn(text: string): Partial<Style> {
  return Object.fromEntries(
    Object.entries(READERS).flatMap(([key, read]) => (read(text) === undefined ? [] : [[key, read(text)]])),
  );
}

/** The most common style among some texts. */
export function commonStyle(texts: string[]): Style {
  const styles = texts.map(styleIn);
  const mostOf = (key: keyof Style): string => {
    const groups = groupBy(
      styles.flatMap((style) => style[key] ?? []),
      (value) => value,
    );
    return [...groups.values()].sort((a, b) => b.length - a.length)[0]?.[0] ?? USUAL[key];
  };
  return { quote: mostOf('quote'), unit: mostOf('unit'), comma: mostOf('comma') };
}
