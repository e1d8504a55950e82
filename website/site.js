// The site's own controls. assets.py joins this to player.js and still_players.js.

/** Show a result's figure, scores and sound. The player stays, and so keeps the listener's place. */
function showResult(chosen, result) {
  const player = chosen.querySelector(".sepcore-page-player");
  const still = result.querySelector(".sepcore-still-player");
  if (!player) return chosen.replaceChildren(result);
  pagePlayers.get(player).update(traitsOf(still));
  const parts = [...result.children];
  for (const old of [...chosen.children]) if (old !== player) old.remove();
  player.before(...parts.slice(0, parts.indexOf(still)));
  player.after(...parts.slice(parts.indexOf(still) + 1));
}

function connectSliders(sliders) {
  const panel = sliders.parentElement;
  const inputs = [...sliders.querySelectorAll("input, select")];
  let moves = 0;
  sliders.oninput = async ({ target }) => {
    const move = ++moves;
    if (target.dataset.labels) {
      target.ariaValueText = JSON.parse(target.dataset.labels)[target.value];
      target.nextElementSibling.textContent = target.ariaValueText;
    }
    const places = inputs.map((input) => input.value).join();
    const result = document.importNode(panel.querySelector(`[data-places="${places}"]`).content, true);
    // The old figure stays until the new one can take its place. One that fails shows its description.
    await result.querySelector(".sepcore-enlarge img")?.decode().catch(() => {});
    if (move === moves) showResult(panel.querySelector(".sepcore-chosen"), result);
  };
}

function playTheVoice() {
  const player = document.querySelector(".sepcore-player");
  if (!player) return document.querySelector("audio[title=Voice]").play();
  player.querySelectorAll(".sepcore-tracks button")[1].click();
  const play = player.querySelector(".sepcore-play");
  if (play.textContent === "Play") play.click();
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll(".sepcore-sliders").forEach(connectSliders);
  document.querySelector(".sepcore-listen")?.addEventListener("click", playTheVoice);
  for (const still of document.querySelectorAll(".sepcore-still:has(> .sepcore-credit)")) {
    if (!still.querySelector(".sepcore-still-player")) continue;
    const advice = "This page was opened as a file, so it has plain players. For the full ones, run "
      + "“python3 -m http.server” in the site's folder, and open http://localhost:8000.";
    add(add(still, "div", "sepcore-small-print"), "small", "", advice);
  }
});
