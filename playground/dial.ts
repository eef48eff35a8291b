/** The logarithmic slider, which sets one parameter at a time. */

import { byId, create, figure } from './page.js';

export function dial(onChange: () => void) {
  const [choice, slider] = [byId<HTMLSelectElement>('parameter'), byId('slider')];
  let declared = new Map<string, number>();
  /** What the slider has set, in place of the problem's values. */
  const set = new Map<string, number>();

  function showValue(): number {
    const value = set.get(choice.value) ?? declared.get(choice.value) ?? 1;
    byId('value').textContent = slider.ariaValueText = figure(value);
    return value;
  }

  function showRange(): void {
    const power = Math.log10(declared.get(choice.value) ?? 1);
    const [min, max] = power > 0 ? [-2, Math.max(6, Math.ceil(power))] : [Math.min(-12, Math.floor(power)), 0];
    Object.assign(slider, { min, max, value: Math.log10(showValue()) });
  }

  choice.addEventListener('change', showRange);
  slider.addEventListener('input', () => {
    set.set(choice.value, Number((10 ** slider.valueAsNumber).toPrecision(3)));
    showValue();
    onChange();
  });

  return {
    set,
    /** A parameter whose value in the text has changed takes that value again. */
    offer(parameters: readonly (readonly [string, number])[]): void {
      const next = new Map(parameters.filter(([, value]) => value > 0));
      for (const name of set.keys())
        if (!next.has(name) || (declared.has(name) && declared.get(name) !== next.get(name))) set.delete(name);
      declared = next;
      const chosen = [choice.value, ...set.keys(), 'eps'].find((name) => next.has(name));
      choice.replaceChildren(
        ...[...next.keys()].map((name) => create('option', { value: name, selected: name === chosen }, name)),
      );
      byId('dial').hidden = next.size === 0;
      showRange();
    },
  };
}
