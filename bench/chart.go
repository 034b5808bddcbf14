package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

type bar struct {
	label, figure string
	ours          bool
}

var bars = []bar{
	{"Sojourn, embedded", "embedded.64", true},
	{"go-workflows, embedded", "go-workflows.64", false},
	{"Sojourn, over HTTP", "daemon.64", true},
	{"Sojourn, three daemons", "three.64", true},
	{"Sojourn, with HTTP services", "http-steps.64", true},
	{"Restate, over HTTP", "restate.64", false},
	{"Sojourn, failing with two undos", "daemon.failing", true},
	{"Restate, failing with two undos", "restate.failing", false},
}

// chart draws the throughputs on a linear scale from zero, as SVG.
func (r report) chart() string {
	const width, labels, longest, top, pitch = 760, 240, 440, 48, 28
	shown := slices.DeleteFunc(slices.Clone(bars), func(b bar) bool { return math.IsNaN(r.Figures.get(b.figure)) })
	most := 0.0
	for _, b := range shown {
		most = max(most, r.Figures.get(b.figure))
	}
	var svg strings.Builder
	fmt.Fprintf(&svg, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="sans-serif" font-size="14" fill="#1f2328">
<rect width="100%%" height="100%%" fill="#fff"/>
<text x="16" y="28" font-weight="bold">Durable sagas of three steps a second, 64 in flight</text>
`, width, top+pitch*len(shown)+8)
	for i, b := range shown {
		value, y, colour := r.Figures.get(b.figure), top+pitch*i, "#8c959f"
		if b.ours {
			colour = "#0969da"
		}
		length := longest * value / most
		fmt.Fprintf(&svg, `<text x="%d" y="%d" text-anchor="end">%s</text>`, labels-8, y+15, b.label)
		fmt.Fprintf(&svg, `<rect x="%d" y="%d" width="%.1f" height="20" fill="%s"/>`, labels, y, length, colour)
		fmt.Fprintf(&svg, `<text x="%.1f" y="%d">%s</text>`+"\n", labels+length+6, y+15, number(value))
	}
	return svg.String() + "</svg>\n"
}
