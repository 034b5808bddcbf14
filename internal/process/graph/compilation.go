package graph

import (
	"fmt"
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/internal/text/typo"
	"github.com/sojourn-engine/sojourn/process"
)

const (
	// maxEffort bounds the checks that compare steps in pairs, in nodes looked
	// at. It admits a choose whose 10,000 branches all write one variable.
	maxEffort = 1 << 29
)

// A compilation is one call of [Compile]: what it has found wrong, and how much
// of each limit it has used. Its compilers share it.
type compilation struct {
	limits   process.Limits
	problems process.Problems
	exprs    *value.Compiler
	hints    typo.Hinter

	subprocesses map[string]*process.Definition
	used         map[*process.Definition]bool

	steps, transactions int
	repeatedBytes       int
	effort              int
	overLimit           bool
}

func newCompilation(def *process.Definition, limits process.Limits, exprs *value.Compiler) *compilation {
	c := &compilation{
		limits:       limits,
		exprs:        exprs,
		subprocesses: map[string]*process.Definition{},
		used:         map[*process.Definition]bool{},
	}
	for i := range def.Processes {
		c.subprocesses[def.Processes[i].Name] = &def.Processes[i]
	}
	return c
}

// problem reports a mistake. Past a limit the graph is unfinished, so whatever
// seems wrong with it may not be.
func (c *compilation) problem(pos process.Pos, format string, args ...any) {
	if !c.overLimit {
		c.problems = append(c.problems, process.Problem{Pos: pos, Message: fmt.Sprintf(format, args...)})
	}
}

// exceed reports a limit and stops the building, which may be exponential.
func (c *compilation) exceed(pos process.Pos, limit string, most int) {
	c.problem(pos, "the definition is %v", &process.LimitError{Name: limit, Max: most})
	c.overLimit = true
}

// copies counts bytes of u's definition if they have been compiled before. Each
// run of a subprocess is built anew, so a small file may stand for a huge one.
func (c *compilation) copies(u *unit, pos process.Pos, bytes int) {
	if !u.repeat {
		return
	}
	if c.repeatedBytes += bytes; c.repeatedBytes > c.limits.DefinitionBytes {
		c.problem(pos, "with a copy of subprocess %q for each step that runs it, the definition is %v",
			u.def.Name, &process.LimitError{Name: "definitionBytes", Max: c.limits.DefinitionBytes})
		c.overLimit = true
	}
}

// affords counts effort, and reports whether the checks may go on.
func (c *compiler) affords(effort int) bool {
	if c.effort += effort; c.effort > maxEffort {
		c.problem(c.graph.Definition.Source.At(""), "the definition takes too long to check: too many branches share variables, or too many transactions share steps")
		c.overLimit = true
	}
	return !c.overLimit
}

// suggest returns the tail of a message about an unknown word.
func (c *compilation) suggest(word string, known func() []string) string {
	if c.overLimit {
		return ""
	}
	return c.hints.Hint(word, known)
}

func namesOf[V any](m map[string]V) func() []string {
	return func() []string { return slices.Sorted(maps.Keys(m)) }
}
