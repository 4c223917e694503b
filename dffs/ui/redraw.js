// Charts are coloured on the server, but Streamlit does not rerun the page when the theme changes.
// This script watches the theme, and asks for a rerun by clicking the shell's hidden button.
if (!window.dffsWatching) {
  window.dffsWatching = true;
  const app = document.querySelector(".stApp");
  let scheme = getComputedStyle(app).colorScheme;
  setInterval(() => {
    if (scheme !== getComputedStyle(app).colorScheme) {
      scheme = getComputedStyle(app).colorScheme;
      document.querySelector(".st-key-unseen button")?.click();
    }
  }, 300);
}
