// One board on the index. It holds a connection only while somebody can see it.

import { Connection } from "./connection.js";
import { find, onSight, setText } from "./dom.js";
import { Picture } from "./picture.js";

/**
 * An entry of /boards.
 * @typedef {{name: string, clock: string, signal: boolean, width: number, height: number}} Listing
 */

export class Tile {
  #connection;
  #stopLooking;

  /** @param {string} board */
  constructor(board) {
    const template = find(document, "#tile", HTMLTemplateElement);
    this.element = find(document.importNode(template.content, true), "li", HTMLLIElement);
    setText(this.element, ".name", board);
    const link = find(this.element, "a", HTMLAnchorElement);
    link.href = `b/${board}/`;

    const connection = new Connection(new URL(link.href));
    const picture = new Picture(connection, find(this.element, "canvas", HTMLCanvasElement));
    picture.watch(true);
    picture.addEventListener("change", () => {
      const { canvas, state } = picture;
      this.element.dataset.picture = state;
      // Smoothing helps a picture that is made smaller, but only blurs one made much larger.
      canvas.classList.toggle("coarse", canvas.width * 2 <= link.clientWidth * devicePixelRatio);
    });
    this.#connection = connection;
    this.#stopLooking = onSight(this.element, (seen) => {
      if (seen) connection.open();
      else connection.close();
    });
  }

  /** @param {Listing} listing */
  describe({ clock, signal, width, height }) {
    setText(this.element, ".mode", signal ? `${width} × ${height} · ${clock}` : clock);
    setText(this.element, ".absence", signal ? "No frame yet" : "No signal");
  }

  remove() {
    this.#stopLooking();
    this.#connection.close();
    this.element.remove();
  }
}
