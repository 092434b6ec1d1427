// Runs as the still picture's onload handler, so the controls exist only where they will work.
this.onload = null;
const frames = this.dataset.frames.split(" ");
const sliders = JSON.parse(this.dataset.sliders);
const add = (parent, tag, style, properties) => {
  const element = Object.assign(parent.appendChild(document.createElement(tag)), properties);
  element.style.cssText = style;
  return element;
};
const row = add(this.parentNode, "div", "display: flex; flex-wrap: wrap; gap: 0 2em; max-width: 800px", {
  className: "glmkit-controls mathjax_ignore",
});
const inputs = sliders.map(({ label, values, start }) => {
  const box = add(row, "label", "display: flex; flex: 1 1 14em; gap: 0.6em; align-items: center");
  add(box, "span", "white-space: nowrap", { textContent: label });
  const input = add(box, "input", "flex: 1; min-width: 0; height: 1.8em; accent-color: #0072B2", {
    type: "range", max: values.length - 1, value: start, ariaLabel: label, ariaValueText: values[start],
  });
  const widest = Math.max(...values.map((text) => text.length));
  const shown = add(box, "span", `white-space: nowrap; width: ${widest + 1}ch`, { textContent: values[start] });
  input.oninput = () => {
    shown.textContent = input.ariaValueText = values[input.value];
    this.src = frames[inputs.reduce((at, each) => at * (+each.max + 1) + +each.value, 0)];
  };
  // Arrow keys belong to the slider; Space and a clicker's page keys still turn the slide.
  input.dataset.lmSuppressShortcuts = "true";
  input.onkeydown = (event) => {
    if (/^(Arrow|Home|End)/.test(event.key)) event.stopPropagation();
    else if (/^( |Page)/.test(event.key) && input.closest(".reveal")) input.blur();
  };
  return input;
});
