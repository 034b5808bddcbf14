package web

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
)

// figureOf describes the step of n. A frame is yet to get its size.
func figureOf(n *graph.Node) Figure {
	s := n.Step
	f := Figure{
		Shape: "step", W: stepW, H: stepH, Node: n.Index, Kind: string(s.Kind),
		Title: brief(s.ID), Detail: brief(detailOf(s)), Notes: brief(notesOf(s)), Line: s.Source.At("").Line,
	}
	switch {
	case n.Op == graph.OpPass:
		f.Shape, f.W, f.H = "gate", gateW, gateH
	case n.Op != graph.OpContest && len(n.Bodies) > 0:
		f.Shape = "frame"
	}
	return f
}

func detailOf(s *process.Step) string {
	switch s.Kind {
	case process.Set:
		return strings.Join(slices.Sorted(maps.Keys(s.Set)), ", ")
	case process.Loop:
		return cmp.Or(labelled("while", s.While), labelled("until", s.Until))
	case process.Each:
		return cmp.Or(s.As, "item") + " in " + s.In
	case process.Ask:
		return s.Question.User
	}
	return s.Target
}

func notesOf(s *process.Step) string {
	notes := []string{labelled("if", s.If), labelled("on", s.Peer), labelled("where", s.Where)}
	note := func(applies bool, text string) {
		if applies {
			notes = append(notes, text)
		}
	}
	if s.Providers != nil {
		notes = append(notes, fmt.Sprintf("%d providers compete", s.Providers.Try))
	}
	note(s.Timeout > 0, "timeout "+value.FormatDuration(s.Timeout))
	note(s.JoinAll, "join all")
	note(s.SplitOne, "split one")
	note(s.NonVital, "not vital")
	note(s.NoUndo, "no undo")
	note(s.Reopen, "reopens")
	return strings.Join(slices.DeleteFunc(append(notes, s.Description), func(text string) bool { return text == "" }), " · ")
}

func labelled(label, value string) string {
	if value == "" {
		return ""
	}
	return label + " " + value
}

// brief bounds a text, which a subprocess would repeat wherever it is run.
func brief(text string) string {
	const longest = 200 // bytes
	if len(text) <= longest {
		return text
	}
	return strings.ToValidUTF8(text[:longest], "") + "…"
}
