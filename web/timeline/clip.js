// Saves a stretch of the past as an animated PNG or a GIF.

import { download } from "../core/dom.js";

/** @import { Connection } from "../core/connection.js" */
/** @import { Picture } from "../screen/picture.js" */
/** @import { Message } from "./message.js" */

/**
 * The clip begins with the moment that is shown, or in the present ends with it.
 * @param {{board: string, connection: Connection, picture: Picture, message: Message}} parts
 * @param {"png" | "gif"} format
 * @param {number} frames at most
 */
export async function saveClip({ board, connection, picture, message }, format, frames) {
  const query = { frames: String(Math.max(1, frames)) };
  const file = await message.fetchWhileShown(connection, "Making the clip…",
    picture.resource(query, `clip.${format}`));
  if (!file) return;
  const name = `${board}-clip.${format}`;
  download(new Blob([file], { type: `image/${format}` }), name);
  message.say(`Downloaded ${name}.`);
}
