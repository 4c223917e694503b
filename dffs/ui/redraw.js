// Asks for a redraw, by the shell's unseen button, in two cases where Streamlit needs one and does not make it.
if (!window.dffsWatching) {
  window.dffsWatching = true;
  const app = document.querySelector(".stApp");
  const redraw = () => document.querySelector(".st-key-unseen button")?.click();
  let scheme = getComputedStyle(app).colorScheme;
  let blankTicks = 0;
  setInterval(() => {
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
