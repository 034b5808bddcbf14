package simulation

import (
	"strings"

	"github.com/sojourn-engine/sojourn/process"
)

// constructs is a set of the language's features, named as in YAML.
type constructs map[string]bool

func constructsOf(def *process.Definition) constructs {
	c := constructs{}
	c.definition(def)
	return c
}

func (c constructs) note(name string, used bool) {
	if used {
		c[name] = true
	}
}

func (c constructs) definition(def *process.Definition) {
	c.note("process timeout", def.Timeout > 0)
	c.note("rollback: declared", def.RollbackDeclared)
	c.note("guard", def.Guard != nil)
	c.steps(def.Steps)
	c.transactions(def.Transactions)
	for i := range def.Processes {
		c.definition(&def.Processes[i])
	}
}

func (c constructs) steps(steps []process.Step) {
	for i := range steps {
		s := &steps[i]
		c.note(string(s.Kind), true)
		c.note("after", len(s.After) > 0)
		c.note("if", s.If != "")
		c.note("join: all", s.JoinAll)
		c.note("split: one", s.SplitOne)
		c.note("timeout", s.Timeout > 0)
		c.note("prefer", s.Prefer != "")
		c.note("where", s.Where != "")
		c.note("providers", s.Providers != nil)
		c.note("reopen", s.Reopen)
		c.note("vital: false", s.NonVital)
		c.note("undo steps", len(s.Undo) > 0)
		c.note("undo: false", s.NoUndo)
		c.choice("proliferation", s.Proliferation)
		c.steps(s.Steps)
		c.steps(s.Undo)
		for _, branch := range s.Branches {
			c.steps(branch.Steps)
		}
	}
}

func (c constructs) transactions(transactions []process.Transaction) {
	for i := range transactions {
		t := &transactions[i]
		c.note(t.Type, true)
		c.note("nested transactions", len(t.Transactions) > 0)
		c.note("forwardRetries", t.ForwardRetries > 0)
		c.note("retries", t.Retries != nil && *t.Retries > 0)
		c.note("maxDuration", t.MaxDuration > 0)
		c.note("backoutProtected", t.BackoutProtected)
		c.note("compensation: GLOBAL", len(t.Undo) > 0)
		c.note("iterate: false", t.Iterate != nil && !*t.Iterate)
		c.choice("compensation", t.Compensation)
		c.choice("onFailure", t.OnFailure)
		c.choice("backout", t.Backout)
		c.choice("nesting", t.Nesting)
		c.choice("isolation", t.Isolation)
		c.choice("order", t.Order)
		c.choice("proliferation", t.Proliferation)
		c.steps(t.Undo)
		c.transactions(t.Transactions)
	}
}

func (c constructs) choice(key, value string) {
	if strings.Contains(value, "${") {
		value = "${…}"
	}
	if value != "" {
		c[key+": "+value] = true
	}
}
