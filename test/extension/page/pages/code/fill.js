/* global HTMLWidgets */
HTMLWidgets.widget({
  name: "fill",
  type: "output",
  factory: (element) => ({ renderValue: ({ word }) => (element.textContent = word) }),
});
