// The address holds the whole view, as in #forecasts?pair=EURUSD&from=2020-03, so that Back,
// a reload and a link all restore it. Controls only change the address, and the page follows it.

// ALL as a value shows every pair, horizon or model. Without the key, a section shows its default.
const ALL = "";
const followers = [];

function addressed() {
  const [section, query] = location.hash.slice(1).split("?");
  return { section, view: new URLSearchParams(query) };
}

function addressOf(section, view) {
  return "#" + section + (String(view) && "?" + view);
}

function follow() {
  const { view } = addressed();
  for (const follower of followers) follower(view);
}

// Sets keys of the view to a value, a list of them or null. The section of the control stays
// where it is on the screen, while those above it change in height.
function change(control, changes, { replace = false } = {}) {
  const section = control.closest("section");
  const { view } = addressed();
  for (const [key, values] of Object.entries(changes)) {
    view.delete(key);
    for (const value of [values ?? []].flat()) view.append(key, value);
  }
  const top = section.getBoundingClientRect().top;
  const address = addressOf(section.id, view);
  if (address !== location.hash) history[replace ? "replaceState" : "pushState"](null, "", address);
  follow();
  scrollBy(0, section.getBoundingClientRect().top - top);
}

function scrollToSection() {
  document.getElementById(addressed().section)?.scrollIntoView();
}

// A link to a section keeps the view, but for the keys that it sets itself.
function followLink(event) {
  const link = event.target.closest('a[href^="#"]');
  if (!link) return;
  event.preventDefault();
  const { view } = addressed();
  for (const [key, value] of Object.entries(link.dataset)) view.set(key, value);
  history.pushState(null, "", addressOf(link.hash.slice(1), view));
  follow();
  scrollToSection();
}

// Returns a labelled select for a key of the address, or nothing where there is no choice.
function picker(key, label, values, usual) {
  if (values.length < 2) return [];
  const select = html("select", { name: key, autocomplete: "off" });
  select.append(new Option("all", ALL), ...values.map((value) => new Option(value, value)));
  select.addEventListener("change", () => {
    change(select, { [key]: select.value === ALL && usual === ALL ? null : select.value });
  });
  followers.push((view) => {
    const value = view.get(key);
    select.value = value === ALL || values.includes(value) ? value : usual;
  });
  return [html("label", {}, label + " ", select)];
}
