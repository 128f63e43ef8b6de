// CodeMirror, set up for Python. Tab is left to the browser, so that the keyboard can always leave.
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { pythonLanguage } from "@codemirror/lang-python";
import { bracketMatching, indentOnInput, indentUnit, syntaxHighlighting } from "@codemirror/language";
import { EditorState, StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, keymap, lineNumbers, WidgetType } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";

class Message extends WidgetType {
  /** @param {string} text */
  constructor(text) {
    super();
    this.text = text;
  }

  toDOM() {
    return Object.assign(document.createElement("div"), { className: "message", textContent: this.text });
  }
}

/** @type {import("@codemirror/state").StateEffectType<import("@codemirror/view").DecorationSet>} */
const setMarks = StateEffect.define();
// An error's line and its message. They stay until the next run, so that the text does not jump in an edit.
const marks = StateField.define({
  create: () => Decoration.none,
  update: (old, change) => change.effects.find((each) => each.is(setMarks))?.value ?? old.map(change.changes),
  provide: (field) => EditorView.decorations.from(field),
});

export class Editor {
  /**
   * @param {HTMLElement} parent
   * @param {Record<string, () => void>} shortcuts
   * @param {() => void} edited
   */
  constructor(parent, shortcuts, edited) {
    const own = Object.entries(shortcuts).map(([key, act]) => ({
      key,
      run: () => {
        act();
        return true;
      },
    }));
    this.extensions = [
      pythonLanguage,
      syntaxHighlighting(classHighlighter),
      indentUnit.of("    "),
      indentOnInput(),
      bracketMatching(),
      lineNumbers(),
      history(),
      marks,
      keymap.of([...own, ...defaultKeymap, ...historyKeymap]),
      EditorView.contentAttributes.of({ "aria-label": "Python code" }),
      EditorView.updateListener.of((update) => update.docChanged && edited()),
    ];
    this.view = new EditorView({ parent });
    // Sphinx would take a typed "/" for its shortcut to the search. Escape must reach the full screen.
    parent.addEventListener("keydown", (event) => event.key === "Escape" || event.stopPropagation());
  }

  get code() {
    return this.view.state.doc.toString();
  }

  /**
   * Replace the text, in a step that can be undone.
   * @param {string} code
   */
  replace(code) {
    const changes = { from: 0, to: this.view.state.doc.length, insert: code };
    this.view.dispatch({ changes, effects: setMarks.of(Decoration.none) });
  }

  /**
   * Take up another text, with no history.
   * @param {string} code
   */
  open(code) {
    this.view.setState(EditorState.create({ doc: code, extensions: this.extensions }));
  }

  /**
   * Scroll a line to near the top. The page itself stays where it is.
   * @param {number} number
   * @param {number} [above] lines to show above it
   */
  scrollTo(number, above = 0) {
    const { view } = this;
    const { doc } = view.state;
    const line = doc.line(Math.max(1, Math.min(number - above, doc.lines)));
    view.requestMeasure({
      read: () => view.lineBlockAt(line.from).top,
      write: (top) => {
        view.scrollDOM.scrollTo(0, top);
        // CodeMirror draws only the lines in view, and may miss this scroll just after it was made.
        // Any further request makes it look again.
        view.requestMeasure({ read: () => {} });
      },
    });
  }

  /**
   * @param {number} number of a line
   * @param {string} text
   */
  markError(number, text) {
    const { doc } = this.view.state;
    const { from, to } = doc.line(Math.max(1, Math.min(number, doc.lines)));
    const line = Decoration.line({ class: "at-fault" }).range(from);
    const message = Decoration.widget({ widget: new Message(text), block: true, side: 1 }).range(to);
    this.view.dispatch({ effects: setMarks.of(Decoration.set([line, message], true)) });
    this.scrollTo(number, 4);
  }

  clearError() {
    this.view.dispatch({ effects: setMarks.of(Decoration.none) });
  }

  /** The program's functions, each with its first line. */
  functions() {
    const names = this.code.split("\n").map((line) => line.match(/^def (\w+)/)?.[1]);
    return new Map(names.flatMap((name, index) => (name ? [[name, index + 1]] : [])));
  }
}
