// Charts are coloured on the server, and Streamlit does not rerun when the theme changes. This asks it to.
if (!window.dffsThemeWatcher) {
  const app = document.querySelector(".stApp");
  let scheme = getComputedStyle(app).colorScheme;
  window.dffsThemeWatcher = new MutationObserver(() => {
    if (scheme !== getComputedStyle(app).colorScheme) {
      scheme = getComputedStyle(app).colorScheme;
      setTimeout(() => document.querySelector(".st-key-unseen button")?.click());
    }
  });
  window.dffsThemeWatcher.observe(app, { attributeFilter: ["class", "style"] });
}
