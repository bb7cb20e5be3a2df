// Swaps the pictures that tools/slider_pictures.py drew. Each is named by the sliders' positions.
document.addEventListener("DOMContentLoaded", () => {
  for (const box of document.querySelectorAll(".sliders")) {
    const inputs = [...box.querySelectorAll("input")];
    const picture = box.querySelector("img");
    const status = box.querySelector("[role=status]");
    const [firstSource, firstAlt] = [picture.src, picture.alt];
    let wanted;

    function showValues() {
      return inputs.map((input) => {
        const value = JSON.parse(input.dataset.labels)[input.value];
        input.setAttribute("aria-valuetext", value);
        input.nextElementSibling.textContent = value;
        input.parentElement.hidden = false; // without this script, only the picture shows
        return `${input.previousElementSibling.textContent} ${value}`;
      });
    }

    box.addEventListener("input", () => {
      const settings = showValues().join(", ");
      const next = (wanted = new Image());
      // The old picture stays until the new one has come, and one that comes late is ignored.
      next.onload = next.onerror = (event) => {
        if (next !== wanted) return;
        const loaded = event.type === "load";
        status.textContent = loaded ? "" : "That picture did not load. Move a slider to try again.";
        if (!loaded) return;
        picture.src = next.src;
        picture.alt = next.src === firstSource ? firstAlt : `The same figure, with ${settings}.`;
        box.classList.remove("stale");
      };
      box.classList.add("stale");
      next.src = new URL(`${inputs.map((input) => input.value).join("-")}.webp`, firstSource);
    });
    showValues();
  }
});
