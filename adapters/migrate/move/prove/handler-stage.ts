import type { MovedRoute } from '../../recording/spool';
import type { Movable } from '../analyse/handlers/handlers';
import { makerNamed } from '../analyse/routers/controllers';
import type { Maker } from '../analyse/values/origins';
import { Alignment } from '../edit/alignment';
import type { Texts } from '../edit/format';
import { lineStarts } from '../edit/spans';
import { endOf, identifierOf, lineOf, walk, type Span } from '../project/nodes';
import { parseTree } from '../project/source';
import { rewriteHandlers } from '../rewrite/rewrite';
import { filesOf } from '../rewrite/to-action';
import { attribute, type Site } from './attribute';
import { Stage } from './stage';

/** The first stage of a move: rewrites handlers, and traces a failed check back to the handler that caused it. */
export class HandlerStage extends Stage<Movable> {
  readonly noun = 'handler';
  readonly filesOf = filesOf;
  private readonly alignments = new Map<string, { text: string; alignment: Alignment }>();

  /** The handler whose code is in a line of a file as it is now written. */
  atLine(file: string, line: number): Movable | undefined {
    const starts = lineStarts(this.editor.texts.get(file) ?? '');
    return this.before(file, starts[line] ?? Infinity);
  }

  behind(seen: MovedRoute[], maker: Maker): ReturnType<Stage<Movable>['behind']> {
    const bySite = attribute(this.project, seen, (file) => this.sitesIn(file, maker));
    return (route) => [bySite.get(route?.site ?? '') ?? []].flat().map((unit) => ({ unit, reached: unit }));
  }

  protected textsWith(units: Movable[]): Texts {
    return rewriteHandlers(this.project, units);
  }

  /** A file's calls of `toHandler` or `toMiddleware`, in order. */
  private sitesIn(file: string, maker: Maker): Site[] {
    const text = this.editor.texts.get(file);
    if (text === undefined) return [];
    const sites: Site[] = [];
    walk(parseTree(file, text), (node) => {
      if (node.type !== 'CallExpression' || makerNamed(identifierOf(node.callee)) !== maker) return;
      // A hoisted function gets its `toHandler` at each use of its name.
      const name = identifierOf(node.arguments[0]);
      const named = name && this.written.find((each) => each.file === file && each.name === name);
      sites.push({ line: lineOf(node), handler: named || this.before(file, endOf(node)) });
    });
    return sites;
  }

  /** The handler whose function or listing has the last old word before a position of the new text. */
  private before(file: string, position: number): Movable | undefined {
    const text = this.editor.texts.get(file);
    if (text === undefined) return undefined;
    const known = this.alignments.get(file);
    const alignment = known?.text === text ? known.alignment : new Alignment(text, this.project.text(file));
    this.alignments.set(file, { text, alignment });
    const old = alignment.previous(position) ?? -1;
    const has = (each: { file: string }, { start, end }: Span): boolean =>
      each.file === file && start <= old && old < end;
    return this.units.findLast((unit) => has(unit, unit) || unit.listings.some((each) => has(each, each.span)));
  }
}
