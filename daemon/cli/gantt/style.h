#pragma once

#include <string_view>

namespace takt::gantt {

/// Every kind of mark differs from the others in pattern or shape, so that the chart can be printed in grey.
constexpr std::string_view kPatterns = R"svg(<svg class="patterns" aria-hidden="true"><defs>
<pattern id="setup" width="4" height="4" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
<path d="M0 0h4v4H0z" fill="#f4f5f7"/><path d="M0 0h1.5v4H0z" fill="#5b6675"/></pattern>
<pattern id="blocked" width="5" height="5" patternUnits="userSpaceOnUse">
<path d="M0 0h5v5H0z" fill="#ffe3a3"/><circle cx="2.5" cy="2.5" r="1.1" fill="#8a5200"/></pattern>
<pattern id="transfer" width="4" height="4" patternUnits="userSpaceOnUse">
<path d="M0 0h4v4H0z" fill="#fff"/><path d="M0 0h4v2.4H0z" fill="#14529c"/></pattern>
<pattern id="down" width="8" height="8" patternUnits="userSpaceOnUse">
<path d="M0 0h8v8H0z" fill="#fdf0ee" opacity=".75"/><path d="M0 0l8 8M8 0l-8 8" stroke="#c4584c" stroke-width=".8"/>
</pattern></defs></svg>
)svg";

constexpr std::string_view kStyle = R"css(
* { box-sizing: border-box; }
body { margin: 0; padding: 24px 28px; color: #1c2430; background: #fff; font: 14px/1.4 system-ui, sans-serif;
  print-color-adjust: exact; -webkit-print-color-adjust: exact; }
h1 { margin: 0; font-size: 22px; overflow-wrap: anywhere; }
h2 { margin: 26px 0 8px; font-size: 16px; }
p { margin: 4px 0; color: #566173; }
em { color: #b3261e; font-style: normal; font-weight: 600; }
dl { display: flex; flex-wrap: wrap; gap: 8px; margin: 16px 0; }
dl div { min-width: 120px; padding: 8px 14px; border: 1px solid #dde1e7; border-radius: 6px; }
dt { color: #566173; font-size: 12px; }
dd { margin: 0; font-size: 18px; font-weight: 600; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 4px 24px 4px 0; border-bottom: 1px solid #e6e9ee; text-align: left; }
th { color: #566173; font-size: 12px; }
.notice { margin: 12px 0; padding: 8px 14px; border-left: 4px solid #b3261e; background: #fdf3f2; }
.notice p { color: inherit; overflow-wrap: anywhere; }
.patterns { position: absolute; width: 0; height: 0; }
.legend { display: flex; flex-wrap: wrap; gap: 4px 18px; margin: 8px 0; padding: 0; font-size: 12px; list-style: none; }
.legend svg { width: 26px; height: 14px; margin-right: 6px; vertical-align: -3px; }
.zoom { margin-right: 8px; color: #566173; font-size: 12px; }
input { position: absolute; opacity: 0; }
label { display: inline-block; margin: 4px 4px 0 0; padding: 2px 12px; border: 1px solid #c3cad4; border-radius: 4px;
  font-size: 12px; cursor: pointer; }
input:checked + label { border-color: #1c2430; color: #fff; background: #1c2430; }
input:focus-visible + label { outline: 2px solid #14529c; outline-offset: 1px; }
.chart { max-height: 92vh; overflow: auto; border: 1px solid #c3cad4; border-radius: 6px; }
.sheet { position: relative; width: calc(170px + max(100% - 170px, 1000px) * var(--zoom)); }
.grid { position: absolute; top: 0; left: 170px; width: calc(100% - 170px); height: 100%; stroke: #edf0f3; }
.grid .day { stroke: #c3cad4; }
.row { display: flex; height: 43px; border-bottom: 1px solid #e6e9ee; break-inside: avoid; }
.row > svg { position: relative; flex: 1; min-width: 0; height: 100%; font-size: 11px; }
.head { position: sticky; left: 0; z-index: 1; display: flex; flex: 0 0 170px; flex-direction: column;
  justify-content: center; min-width: 0; padding: 0 10px; border-right: 1px solid #c3cad4; background: #f8f9fb;
  font-size: 13px; line-height: 1.25; }
.head > * { overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
.head span { color: #566173; font-size: 11px; }
.ruler { position: sticky; top: 0; z-index: 2; height: 38px; border-color: #c3cad4; background: #f8f9fb; }
.ruler line { stroke: #9aa4b2; }
.ruler text { fill: #566173; }
.ruler .day { fill: #1c2430; font-weight: 600; }
.order { height: 27px; }
.order .head { flex-direction: row; align-items: center; justify-content: space-between; gap: 6px; }
.order .head span { flex: none; }
.curve { height: 70px; }
text, .closed, .down { pointer-events: none; }
.work, .auxiliary { stroke: #39424f; stroke-width: .6; }
.auxiliary { fill-opacity: .4; stroke-width: 1; stroke-dasharray: 3 2; }
g:hover > .work, g:hover > .auxiliary { stroke: #000; stroke-width: 2; }
.setup { fill: url(#setup); stroke: #5b6675; stroke-width: .5; }
.blocked { fill: url(#blocked); stroke: #8a5200; stroke-width: .5; }
.transfer { fill: url(#transfer); stroke: #14529c; stroke-width: .5; }
.down, .breach { fill: url(#down); }
.breach { opacity: .55; }
.closed { fill: #e3e6eb; opacity: .82; }
.idle, .waiting { fill: #7b8594; }
.queue { fill: #8f9bb0; }
.late { fill: #c5221f; }
.due { fill: #1c2430; }
.load, .stock { fill: #9cc4ee; fill-opacity: .6; stroke: #14529c; vector-effect: non-scaling-stroke; }
.stock { fill: #a5d6b0; stroke: #23683a; }
line.limit { stroke: #1c2430; stroke-dasharray: 5 4; stroke-width: .8; }
text.limit { stroke: #fff; stroke-width: 3; paint-order: stroke; }
.c0 { fill: #9cc4ee; } .c1 { fill: #a5d6b0; } .c2 { fill: #d3bdf0; } .c3 { fill: #f6c9a0; } .c4 { fill: #8fd9dc; }
.c5 { fill: #f2b9d3; } .c6 { fill: #dfe08e; } .c7 { fill: #b4b9f2; } .c8 { fill: #d6c3ab; } .c9 { fill: #c9e8f7; }
[class^="from"], [class^="at"] { display: none; }
@page { size: A3 landscape; margin: 10mm; }
@media print {
  body { padding: 0; }
  .chart { max-height: none; overflow: hidden; }
  .zoom, label { display: none; }
  h2, .legend { break-after: avoid; }
}
)css";

}  // namespace takt::gantt
