// The front page's model moves once, to show that it is live: its first slider dips and returns.
(() => {
  const DURATION_MS = 4000;
  const SHARE_OF_THE_RANGE = 0.06;
  const INTERRUPTIONS = ["pointerdown", "keydown", "wheel", "scroll", "focusin", "beforeprint"];

  const range = document.querySelector(".explorer [type=range]");
  const hasSettings = /[?&]e\d/.test(location.search);
  if (!range || hasSettings || matchMedia("(prefers-reduced-motion: reduce)").matches) return;
  const box = range.parentElement.querySelector("[type=number]");
  const sentence = range.closest(".explorer").querySelector(".ex-sentence");
  const [{ low, high, start, step }] = JSON.parse(range.closest(".explorer").dataset.explorer).sliders
    .filter(({ choices }) => !choices);
  const dip = Math.min(start - low, SHARE_OF_THE_RANGE * (step === "log" ? start : high - low));
  let began, playing = true;

  function enter(value) {
    box.value = value;
    box.dispatchEvent(new Event("input"));
  }

  function stop() {
    if (!playing) return;
    playing = false;
    enter(start);
    // The last sentence is written in the next frame.
    requestAnimationFrame(() => requestAnimationFrame(() => (sentence.ariaLive = "polite")));
  }

  function play(now) {
    began ??= now;
    const share = (now - began) / DURATION_MS;
    if (share >= 1) stop();
    if (!playing) return;
    enter(+(start - dip * Math.sin(Math.PI * share) ** 2).toPrecision(3));
    requestAnimationFrame(play);
  }

  sentence.ariaLive = "off";
  for (const name of INTERRUPTIONS) addEventListener(name, stop, { capture: name !== "scroll", passive: true });
  requestAnimationFrame(play);
})();
