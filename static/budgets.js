// Opens and closes the budget below a point. A data sheet fetches one that is not there yet.

// Kept apart from the page, since a reply that was already under way redraws the buttons as closed.
const opened = new Set();

export function watchBudgets() {
  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-budget]");
    if (!button) return;
    const open = button.getAttribute("aria-expanded") !== "true";
    const below = button.closest("tr").nextElementSibling;
    button.setAttribute("aria-expanded", open);
    if (open) opened.add(button.dataset.budget);
    else opened.delete(button.dataset.budget);
    if (below?.matches(".budget")) below.hidden = !open;
    else if (open) button.dispatchEvent(new Event("budget-wanted", { bubbles: true }));
  });
}

export function openBudgets() {
  const buttons = document.querySelectorAll("[data-budget][aria-expanded=true]");
  return new Set([...opened, ...[...buttons].map((button) => button.dataset.budget)]);
}
