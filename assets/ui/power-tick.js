// The body of a tick formatter: 0.003 as 3×10⁻³, and 0.01 as 10⁻².
const [digit, power] = tick.toExponential(0).split("e")
const raised = [...String(Number(power))].map((sign) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[sign] ?? "⁻").join("")
return `${digit === "1" ? "" : `${digit}×`}10${raised}`
