package timeline

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/internal/text/printable"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// WriteText writes a line for each event, and then how each process stands.
func WriteText(w io.Writer, r *world.Record) error {
	out, width := bufio.NewWriter(w), 0
	for _, e := range r.Trace {
		width = max(width, len(e.Peer))
	}
	for _, line := range Lines(r) {
		fmt.Fprintln(out, printable.Line(fmt.Sprintf("%12s  %-*s  %s", clock(line.At), width, line.Peer, line.Text)))
	}
	fmt.Fprintln(out)
	for _, line := range outcomes(r) {
		fmt.Fprintln(out, printable.Line(line))
	}
	return out.Flush()
}

// A Line is an event in words.
type Line struct {
	world.Event
	Verb string // of a call, or of the call that is answered
	Text string
}

// Lines puts a run's events into words.
func Lines(r *world.Record) []Line {
	lines, verbs := make([]Line, len(r.Trace)), map[string]string{}
	for i, e := range r.Trace {
		if e.Kind == "call" {
			verbs[e.Key] = e.What
		}
		line := Line{Event: e, Verb: verbs[e.Key]}
		if line.Text = line.describe(); len(r.Processes) > 1 && e.Process >= 0 {
			line.Text = fmt.Sprintf("[%d] %s", e.Process, line.Text)
		}
		lines[i] = line
	}
	return lines
}

func (l *Line) describe() string {
	switch l.Kind {
	case "submit":
		return "submitted"
	case "letter":
		return l.What + " -> " + l.To + affix(" for ", l.Step)
	case "call":
		return l.Verb + " " + l.Step + " (" + l.Note + ")"
	case "answer":
		return l.Verb + " " + l.Step + ": " + l.What + affix(": ", strings.TrimPrefix(l.Note, l.What))
	case "fault":
		return "FAULT " + l.What + affix(": ", l.Note)
	case "heal":
		return l.What + " is over"
	case "request":
		return "person: " + l.What + affix(" ", l.Step) + affix(": ", l.Note)
	case "end":
		return strings.ToUpper(l.What)
	default:
		return l.Kind + affix(" ", l.What) + affix(": ", l.Note)
	}
}

// affix returns prefix and text, or nothing if there is no text.
func affix(prefix, text string) string {
	if text == "" {
		return ""
	}
	return prefix + text
}

// outcomes says how each process stands at the end of a run.
func outcomes(r *world.Record) (lines []string) {
	for i, p := range r.Processes {
		head := fmt.Sprint(r.Setup.Title(i), ": ", cmp.Or(p.Status.State, "unknown"))
		if p.Ended {
			head += " after " + clock(p.Duration)
		}
		lines = append(lines, head)
		if e := p.Status.Error; e != nil {
			lines = append(lines, "  error: "+e.Kind+affix(" at ", e.Step)+affix(": ", e.Message))
		}
		for _, k := range p.Status.Kept {
			lines = append(lines, fmt.Sprintf("  kept: %s on %s: %s", k.Step, k.Peer, k.Reason))
		}
		for _, w := range p.Status.Waiting {
			lines = append(lines, fmt.Sprintf("  waiting: %s on %s: %s", w.Step, w.Peer, w.Reason))
		}
	}
	return lines
}

// clock writes virtual time to the millisecond, so that the points line up.
func clock(d time.Duration) string {
	ms := (d % time.Minute).Milliseconds()
	if d < time.Minute {
		return fmt.Sprintf("%d.%03ds", ms/1000, ms%1000)
	}
	return fmt.Sprintf("%s%02d.%03ds", value.FormatDuration(d.Truncate(time.Minute)), ms/1000, ms%1000)
}
