// Redraws the page where Streamlit needs that and does not do it: by the shell's unseen button, or else by reloading.
if (!window.dffsWatching) {
  window.dffsWatching = true;
  const app = document.querySelector(".stApp");
  const redraw = () => document.querySelector(".st-key-unseen button")?.click();
  let scheme = getComputedStyle(app).colorScheme;
  let blankTicks = 0;
  let goneTicks = 0;
  setInterval(() => {
    // An error in Streamlit's own script leaves a white page. The address holds all that is needed to come back.
    goneTicks = document.querySelector(".stApp") ? 0 : goneTicks + 1;
    if (goneTicks === 6) location.reload();
    if (goneTicks) return;
    // The theme has changed, and the charts were coloured on the server for the other one.
    if (scheme !== getComputedStyle(app).colorScheme) {
      scheme = getComputedStyle(app).colorScheme;
      redraw();
    }
    // A progress timer that fires while the server changes page can leave the new page blank. Every page has a title.
    if (app.querySelector("h1")) blankTicks = 0;
    else if (app.dataset.testScriptState === "notRunning" && ++blankTicks === 3) redraw();
  }, 300);
}
