import { SaxesParser } from "saxes";

/** Every element of each picture in a page, with its text and the classes around it. Throws unless they are well-formed. */
export function picturesIn(page) {
  return page.match(/<svg xmlns.*?<\/svg>/gs).map((source) => {
    const [elements, open] = [[], []];
    const parser = new SaxesParser();
    parser.on("opentag", ({ name, attributes }) => {
      const element = { name, ...attributes, layer: attributes.class ?? open.at(-1)?.layer, text: "" };
      elements.push(element);
      open.push(element);
    });
    parser.on("text", (text) => {
      for (const element of open) element.text += text;
    });
    parser.on("closetag", () => open.pop());
    parser.write(source).close();
    return elements;
  });
}

export const select = (elements, name, layer) =>
  elements.filter((element) => element.name === name && (!layer || element.layer === layer));

/** What a reader sees of a page, near enough. */
export const wordsOf = (page) =>
  page
    .replace(/<(wbr|\/?bdi|\/?b)>/g, "")
    .replace(/<[^>]*>/g, " ")
    .replace(/\s+/g, " ");
