package timeline

import (
	"io"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/text/printable"
	"github.com/sojourn-engine/sojourn/simulation/internal/judge"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// Time runs down the page, one row for each event, since a run may hold both
// milliseconds and days. Sizes are in pixels.
const (
	gutter     = 130 // for the times
	laneWidth  = 250
	rowHeight  = 22
	labelRunes = 34 // fit a lane
	maxRows    = 10_000
	pause      = time.Second // the shortest gap that is marked
)

type page struct {
	Title         string
	Seed          uint64
	Outcomes      []string
	Violations    []judge.Violation
	Width, Height int
	Lanes         []lane
	Bars          []bar
	Rows          []row
	LeftOut       int // events past maxRows
}

type lane struct {
	Name string
	X    int
}

// A bar is a call that is open, or a fault that is in force.
type bar struct {
	Class        string
	X, Y, Height int
}

type row struct {
	Class, Time, Label, Text string
	X, Y                     int
	To                       int  // where a letter's arrow ends
	Pause                    bool // a long time has passed since the row above
}

// WriteHTML writes a run as a page with a lane for each peer that has a part in it.
func WriteHTML(w io.Writer, r *world.Record, seed uint64, violations []judge.Violation) error {
	lines := Lines(r)
	p := &page{Title: r.Setup.Processes[0].Graph.Definition.Name, Seed: seed, Outcomes: outcomes(r), Violations: violations}
	lines, p.LeftOut = lines[:min(len(lines), maxRows)], max(0, len(lines)-maxRows)
	p.layOut(lines, p.addLanes(r.Setup.Peers, lines))
	return p.write(w)
}

func (p *page) addLanes(peers []world.Peer, lines []Line) (x map[string]int) {
	x = map[string]int{}
	for _, line := range lines {
		x[line.Peer], x[line.To] = 0, 0
	}
	for _, peer := range peers {
		if _, involved := x[peer.Name]; involved {
			x[peer.Name] = gutter + len(p.Lanes)*laneWidth
			p.Lanes = append(p.Lanes, lane{clip(peer.Name), x[peer.Name]})
		}
	}
	p.Width = gutter + len(p.Lanes)*laneWidth
	return x
}

func (p *page) layOut(lines []Line, x map[string]int) {
	p.Height = (len(lines) + 1) * rowHeight
	// A span is what a bar stands for: a call by its key, or a kind of fault.
	type span struct{ peer, call, fault string }
	open := map[span][]int{}
	for i, line := range lines {
		r := row{Class: line.class(), Time: clock(line.At), Label: clip(line.Text), Text: line.Text, X: x[line.Peer], Y: (i + 1) * rowHeight, To: x[line.To]}
		r.Pause = i > 0 && line.At-lines[i-1].At >= pause
		p.Rows = append(p.Rows, r)

		s := span{peer: line.Peer, call: line.Key}
		if line.Key == "" {
			s.fault = line.What
		}
		switch {
		case line.Kind == "call":
			// A call that a crash has cut off gets no answer, and so no length.
			open[s], p.Bars = []int{len(p.Bars)}, append(p.Bars, bar{r.Class, r.X, r.Y, 0})
		case line.Kind == "fault" && lasts(line.What):
			open[s], p.Bars = append(open[s], len(p.Bars)), append(p.Bars, bar{r.Class, r.X, r.Y, p.Height - r.Y})
		case (line.Kind == "answer" || line.Kind == "heal") && len(open[s]) > 0:
			b := &p.Bars[open[s][0]]
			b.Height, open[s] = r.Y-b.Y, open[s][1:]
		}
	}
}

// lasts reports whether a kind of fault stays in force until it is healed.
func lasts(kind string) bool {
	return slices.Contains(world.ActionKinds[:slices.Index(world.ActionKinds, world.FullDisk)+1], world.ActionKind(kind))
}

// class picks an event's colour.
func (l *Line) class() string {
	switch {
	case l.Kind == "letter" && l.What == "agent":
		return "agent"
	case l.Kind == "letter" && (l.What == "clone" || l.What == "return" || l.What == "report"):
		return "clone"
	case l.Kind == "letter":
		return "letter"
	case l.Kind == "fault", l.Kind == "heal", l.Kind == "log", l.Kind == "answer" && l.What != "done":
		return "fault"
	case l.Verb == string(journal.Undo), l.Verb == string(journal.Rollback):
		return "undo"
	case l.Verb != "":
		return "call"
	}
	return "person"
}

func clip(text string) string {
	if runes := []rune(printable.Line(text)); len(runes) > labelRunes {
		return string(runes[:labelRunes-1]) + "…"
	}
	return printable.Line(text)
}
