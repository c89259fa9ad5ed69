// A public page is cached, so it cannot hold the time. It says how far ahead the exercise is.
// This is no module, so that it runs before page.js starts the clock.
{
  const clock = document.getElementById("clock");
  if (clock)
    clock.dataset.now = String(Date.now() + Number(clock.dataset.ahead));
}
