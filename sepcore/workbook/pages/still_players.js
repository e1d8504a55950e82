// Puts the real player in the place of each still one, whose markup is made by still_player.py.
// `render` is that of player.js, which assets.py joins to this file.

/** As much of a widget's model as the player uses. */
class PageModel {
  traits = { lazy: true, marking: false, marks: [], labelled: [], excerpt: [], cue: 0 };
  listeners = [];

  get(name) {
    return this.traits[name];
  }

  on(event, listener) {
    if (event === "change") this.listeners.push(listener);
  }

  update(traits) {
    Object.assign(this.traits, traits);
    for (const listener of this.listeners) listener();
  }
}

function traitsOf(still) {
  const playlist = JSON.parse(still.dataset.playlist);
  const traits = { playlist, start: playlist.start ?? 0 };
  playlist.tracks.forEach(({ digest }, slot) => {
    const source = (tag) => still.children[slot].querySelector(tag)?.getAttribute("src");
    traits[`clip_${slot}`] = { digest, audio: source("audio") };
    traits[`image_${slot}`] = source("img") ? { digest, address: source("img") } : {};
  });
  return traits;
}

/** A page that is opened as a file may not fetch other files, though an audio element may play them. */
function canFetch(still) {
  return location.protocol !== "file:" || still.querySelector("audio[src^='data:']");
}

const pagePlayers = new WeakMap(); // each player's model, by its element

function revive(still) {
  const [el, model] = [document.createElement("div"), new PageModel()];
  el.className = `sepcore-page-player${still.querySelector("img") ? "" : " sepcore-blind"}`;
  model.update(traitsOf(still));
  still.replaceWith(el);
  pagePlayers.set(el, model);
  render({ model, el });
}

document.addEventListener("DOMContentLoaded", () => {
  // Or an iPhone's silent switch would mute the player, as it does not an audio element.
  if (navigator.audioSession) navigator.audioSession.type = "playback";
  [...document.querySelectorAll(".sepcore-still-player")].filter(canFetch).forEach(revive);
});
