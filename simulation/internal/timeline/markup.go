package timeline

import (
	"bufio"
	_ "embed"
	"fmt"
	"html"
	"io"

	"github.com/sojourn-engine/sojourn/internal/text/printable"
)

//go:embed page.css
var style string

const head = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
`

const legend = `<ul><li class="agent">migration<li class="clone">clone<li class="call">call<li class="undo">undo` +
	`<li class="fault">fault<li class="letter">other message<li class="person">person or outcome</ul>`

// markup stands in for html/template, which would keep the linker from dropping
// any exported method of the whole program.
type markup struct{ *bufio.Writer }

// linef escapes every string among its values, so only the format can be markup.
func (m markup) linef(format string, values ...any) {
	for i, value := range values {
		if text, ok := value.(string); ok {
			values[i] = html.EscapeString(printable.Line(text))
		}
	}
	fmt.Fprintf(m, format+"\n", values...)
}

func (p *page) write(w io.Writer) error {
	m := markup{bufio.NewWriter(w)}
	fmt.Fprintf(m, "%s<style>\n%s</style>\n", head, style)
	m.linef(`<title>%[1]s, seed %[2]d</title><h1>%[1]s, seed %[2]d</h1>`, p.Title, p.Seed)
	for _, outcome := range p.Outcomes {
		m.linef(`<p>%s</p>`, outcome)
	}
	for _, v := range p.Violations {
		m.linef(`<p class="fault">Violation, %s: %s</p>`, v.Rule, v.Detail)
	}
	m.linef(legend+`<svg id="lanes" width="%d" height="28">`, p.Width)
	for _, l := range p.Lanes {
		m.linef(`<text x="%d" dx="-5" y="19">%s</text>`, l.X, l.Name)
	}
	m.linef(`</svg><svg width="%d" height="%d">`, p.Width, p.Height)
	for _, l := range p.Lanes {
		m.linef(`<line class="rule" x1="%[1]d" x2="%[1]d" y2="100%%"/>`, l.X)
	}
	for _, b := range p.Bars {
		b.write(m)
	}
	for _, r := range p.Rows {
		r.write(m)
	}
	m.linef(`</svg>`)
	if p.LeftOut > 0 {
		m.linef(`<p>%d later events are not drawn. The text trace has them all.</p>`, p.LeftOut)
	}
	m.linef(`</html>`)
	return m.Flush()
}

func (b bar) write(m markup) {
	left, width := 4, 8
	if b.Class == "fault" {
		left, width = 14, laneWidth-10
	}
	m.linef(`<rect class="%s" x="%d" y="%d" width="%d" height="%d"/>`, b.Class, b.X-left, b.Y, width, b.Height)
}

func (r row) write(m markup) {
	m.linef(`<g class="%s" transform="translate(0 %d)"><title>%s</title>`, r.Class, r.Y, r.Text)
	if r.Pause {
		m.linef(`<line class="rule" x2="100%%" y1="-13" y2="-13"/>`)
	}
	m.linef(`<text class="time" x="105" y="4">%s</text><circle cx="%d" r="3.5"/>`, r.Time, r.X)
	barb, baseline := 9, 4
	if r.To > r.X {
		barb, baseline = -9, -4 // the label makes way for the arrow
	}
	if r.To != 0 {
		m.linef(`<line x1="%[1]d" x2="%[2]d"/><path d="M%[2]d 0l%[3]d -4v8z"/>`, r.X, r.To, barb)
	}
	m.linef(`<text x="%d" dx="10" y="%d">%s</text></g>`, r.X, baseline, r.Label)
}
