import { WordedError } from '../errors.js';
import { type Namespace, PythonError } from '../python/values.js';
import { safe, say, type Wording } from '../text/message.js';
import type { Statement } from './ast.js';
import { parseTemplate } from './parser.js';
import { type Context, type Execute, Frame, Scope, type Trace } from './scope.js';
import { StatementCompiler } from './statements.js';
import { TemplateError } from './tokens.js';

/** An error in a template, with its file and line. */
export class RenderError extends WordedError {
  constructor(
    message: Wording,
    readonly place: string,
  ) {
    super(message);
  }
}

export interface TemplateSource {
  text: string;
  /** The file and line of a position in the text. */
  placeOf(at: number): string;
  /** Loads the template that an `include` or `import` names. Undefined if there is no such file. */
  load?(file: string): Template | undefined;
}

/** A compiled Jinja template. Compiling and rendering both throw `RenderError`. */
export class Template {
  readonly statements: Statement[];
  private readonly scope = new Scope();
  private readonly execute: Execute;

  constructor(private readonly source: TemplateSource) {
    const compiler = new StatementCompiler({
      locate: (error, at) => this.locate(error, at),
      run: (file, context) => source.load?.(file)?.run(context),
    });
    try {
      // Jinja drops one final newline.
      this.statements = parseTemplate(source.text.replace(/(\r\n|\r|\n)$/, ''));
      this.execute = compiler.block(this.statements, this.scope);
    } catch (error) {
      throw this.locate(error, 0);
    }
  }

  render(context: Context, trace?: Trace): string {
    const frame = new Frame(context, undefined, trace);
    this.execute(frame);
    return frame.output;
  }

  private run(context: Context): { output: string; exported: Namespace } {
    const frame = new Frame(context);
    this.execute(frame);
    return { output: frame.output, exported: this.scope.exported(frame) };
  }

  private locate(error: unknown, at: number): unknown {
    const { placeOf } = this.source;
    if (error instanceof TemplateError)
      return new RenderError(safe(error.message), placeOf(error.at));
    if (error instanceof PythonError) return new RenderError(error.wording, placeOf(at));
    if (error instanceof RangeError)
      return new RenderError(say`this nests too deeply, or its result is too large`, placeOf(at));
    return error;
  }
}
