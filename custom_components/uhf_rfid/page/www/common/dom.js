/**
 * Describing a screen with `h`, and making the document match with `render`.
 *
 * Elements are changed in place, so a live update takes away no focus, typed text or half-made tap.
 * A string only ever becomes a text node, so a name that looks like HTML stays a name.
 */

/**
 * Attributes, and these: `onclick` and its like are listeners, `.name` sets a property, `key` tells
 * the rows of a list apart, and `created` is called once with the element when it is in place.
 * @typedef {Record<string, unknown>} Props
 * @typedef {{tag: string, props: Props, children: Child[]}} Part
 * @typedef {Part | string | number | boolean | null | undefined | Children} Child
 * @typedef {{[index: number]: Child, length: number}} Children
 */

const SVG = "http://www.w3.org/2000/svg";
// People change these, after which the attribute no longer says what is shown.
const LIVE = new Set(["checked", "indeterminate", "value"]);

/** @type {WeakMap<Node, {place: string, props: Props}>} */
const rendered = new WeakMap();

/**
 * @param {string} tag
 * @param {Props} [props]
 * @param {...Child} children Null, undefined, true and false show nothing.
 * @returns {Part}
 */
export function h(tag, props = {}, ...children) {
  return { tag, props, children };
}

/**
 * @param {Element | ShadowRoot} parent
 * @param {...Child} children
 */
export function render(parent, ...children) {
  const wanted = new Map(withPlaces(children, ""));
  /** @type {Map<string, ChildNode>} */
  const kept = new Map();
  for (const node of [...parent.childNodes]) {
    const place = rendered.get(node)?.place ?? "";
    if (wanted.has(place)) kept.set(place, node);
    else node.remove();
  }
  let next = parent.firstChild;
  for (const [place, part] of wanted) {
    const node = kept.get(place) ?? create(part, parent);
    if (node === next) next = node.nextSibling;
    else parent.insertBefore(node, next);
    const props = typeof part === "string" ? {} : part.props;
    if (typeof part !== "string") {
      render(/** @type {Element} */ (node), ...part.children);
      setProps(/** @type {Element} */ (node), rendered.get(node)?.props ?? {}, props);
    } else if (node.nodeValue !== part) node.nodeValue = part;
    rendered.set(node, { place, props });
    if (!kept.has(place) && typeof props.created === "function") props.created(node);
  }
}

/**
 * Name each child by its key, or else by its position, in which hidden ones count too.
 * @param {Child[]} children
 * @param {string} outer
 * @returns {[string, Part | string][]}
 */
function withPlaces(children, outer) {
  return children.flatMap((child, index) => {
    if (Array.isArray(child)) return withPlaces(child, `${outer}${index}/`);
    if (child === null || child === undefined || typeof child === "boolean") return [];
    if (typeof child !== "object") return [[`${outer}${index}`, String(child)]];
    const part = /** @type {Part} */ (child);
    return [[`${outer}${part.tag} ${part.props.key ?? `#${index}`}`, part]];
  });
}

/**
 * @param {Part | string} part
 * @param {Element | ShadowRoot} parent
 * @returns {ChildNode}
 */
function create(part, parent) {
  if (typeof part === "string") return document.createTextNode(part);
  const isDrawn = part.tag === "svg" || parent instanceof SVGElement;
  return isDrawn ? document.createElementNS(SVG, part.tag) : document.createElement(part.tag);
}

/**
 * @param {Element} element
 * @param {Props} before
 * @param {Props} props
 */
function setProps(element, before, props) {
  for (const name of new Set([...Object.keys(before), ...Object.keys(props)])) {
    const value = props[name];
    if (name === "key" || name === "created") continue;
    if (LIVE.has(name)) {
      const shown = name === "value" ? String(value ?? "") : Boolean(value);
      if (Reflect.get(element, name) !== shown) Reflect.set(element, name, shown);
    } else if (value === before[name]) continue;
    else if (name.startsWith(".")) Reflect.set(element, name.slice(1), value);
    else if (name.startsWith("on")) Reflect.set(element, name, value ?? null);
    else if (value === null || value === undefined) element.removeAttribute(name);
    else if (typeof value === "boolean" && !name.startsWith("aria-")) {
      element.toggleAttribute(name, value);
    } else element.setAttribute(name, String(value));
  }
}
