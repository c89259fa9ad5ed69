// Without scripts the button stays hidden, and the browser's own command prints the page.
const button = document.getElementById("print");
button?.removeAttribute("hidden");
button?.addEventListener("click", () => print());
export {};
