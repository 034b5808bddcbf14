package graph

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/process"
)

var transactionTypes = []string{"SEQUENCE", "JOIN", "FST", "ATOMIC", "SPHERE"}

// memberEffort makes [maxEffort] run out before lists of members fill memory.
const memberEffort = maxEffort / maxMemberships

// A transaction is a [process.Transaction] while it is compiled.
type transaction struct {
	*draft
	steps        []*placed // its own and those of the transactions in it
	nested       []*transaction
	compensation string // with inheritance applied, as is forward
	forward      int
	lasts        []*Node // the members that lead to no other
	followers    []*Node // the steps outside it that must wait until it has succeeded
	beside       []*Node // those of them that branch off before its end, and must not outlive its failure
	quiet        bool    // nothing waits to hear that it has succeeded
}

func (t *transaction) at(path string) process.Pos { return t.Transaction.Source.At(path) }

func (t *transaction) locks() bool { return t.Atomic || t.Transaction.BackoutProtected }

// declareTransactions resolves every transaction, outer ones before those in
// them, and builds all undo steps.
func (c *compiler) declareTransactions() (all []*transaction) {
	// Undo steps may run subprocesses, which may have transactions.
	for i := 0; (i < len(c.units) || len(c.scripts) > 0) && !c.overLimit; {
		if i == len(c.units) {
			build := c.scripts[0]
			c.scripts = c.scripts[1:]
			build()
			continue
		}
		u, ids := c.units[i], map[string]bool{}
		for j := range u.def.Transactions {
			c.declareTransaction(u, &u.def.Transactions[j], &transaction{compensation: "DISCRETE"}, 0, ids, &all)
		}
		i++
	}
	return slices.DeleteFunc(all, func(t *transaction) bool { return t.draft == nil })
}

func (c *compiler) declareTransaction(u *unit, def *process.Transaction, outer *transaction, depth int, ids map[string]bool, all *[]*transaction) *transaction {
	t := &transaction{
		compensation: cmp.Or(def.Compensation, outer.compensation),
		forward:      cmp.Or(def.ForwardRetries, outer.forward),
	}
	if c.transactions++; c.transactions > c.limits.Steps {
		c.exceed(def.Source.At(""), "steps", c.limits.Steps)
	}
	if depth >= c.limits.Nesting {
		c.exceed(def.Source.At(""), "nesting", c.limits.Nesting)
	}
	if c.overLimit {
		return t
	}
	if len(def.Undo) > 0 {
		t.compensation = "GLOBAL"
	}
	c.checkTransactionKeys(def, outer.compensation, ids)
	*all = append(*all, t)
	for i, id := range def.Steps {
		if p := c.findStep(u, id, def.Source.At(fmt.Sprintf("steps.%d", i))); p != nil {
			t.steps = append(t.steps, p)
		}
	}
	for i := range def.Transactions {
		if inner := c.declareTransaction(u, &def.Transactions[i], t, depth+1, ids, all); inner.draft != nil {
			t.nested, t.steps = append(t.nested, inner), append(t.steps, inner.steps...)
		}
	}
	if len(t.steps) == 0 {
		return t
	}

	first := t.steps[0]
	body, names := first.enter.Body, first.names
	var members []*Node
	for _, p := range t.steps {
		if !c.affords(memberEffort * len(p.nodes)) {
			return t
		}
		// The undo steps of u are not built yet, so all of these lie in its body.
		body, members = commonBody(body, p.enter.Body), append(members, p.nodes...)
		names = commonNames(names, p.names)
	}
	t.draft = c.newScope(TransactionScope, def.ID, first.enter, &Node{Op: OpClose, Name: def.ID, Body: body}, members)
	t.Transaction, t.Body, t.rank = def, body, transactionRank-depth
	t.Limit, t.Skips, t.Atomic = def.MaxDuration, def.OnFailure == "continue", def.Type == "ATOMIC"
	b := binder{c, names, t.Close, def.Source}
	t.Close.Site = b.site("at", def.At, def.Where, def.Prefer)
	if def.Type == "SPHERE" {
		t.Retries, t.Unordered, t.Once = 1, def.Order == "parallel", def.Iterate != nil && !*def.Iterate
		t.Backout = b.word("backout", cmp.Or(def.Backout, "retry"), "retry", "undo", "rerun")
		t.Cascading = b.word("proliferation", def.Proliferation, "sphere", "cascading")
	}
	if def.Retries != nil {
		t.Retries = *def.Retries
	}
	if len(def.Undo) > 0 {
		c.script(t.draft, names, def.Undo, depth)
	}
	return t
}

func commonNames(a, b *namespace) *namespace {
	for ; a != nil; a = a.outer {
		for outer := b; outer != nil; outer = outer.outer {
			if outer == a {
				return a
			}
		}
	}
	return nil
}

func (c *compiler) checkTransactionKeys(def *process.Transaction, inherited string, ids map[string]bool) {
	at := def.Source.At
	oneOf := func(key, value string, allowed ...string) {
		if value != "" && !slices.Contains(allowed, value) {
			c.problem(at(key), "%s is %q, but must be one of %s", key, value, strings.Join(allowed, ", "))
		}
	}
	switch {
	case def.ID == "":
		c.problem(at("id"), "the transaction needs an id")
	case ids[def.ID]:
		c.problem(at("id"), "the transaction id %q is repeated", def.ID)
	}
	ids[def.ID] = true
	if def.Type == "" {
		c.problem(at("type"), "the transaction needs a type: one of %s", strings.Join(transactionTypes, ", "))
	}
	oneOf("type", def.Type, transactionTypes...)
	oneOf("compensation", def.Compensation, "DISCRETE", "GLOBAL", "RERUN")
	oneOf("onFailure", def.OnFailure, "fail", "continue")
	oneOf("isolation", def.Isolation, "optimistic", "lock")
	oneOf("nesting", def.Nesting, "deep", "shallow")
	oneOf("order", def.Order, "reverse", "parallel")
	if len(def.Steps)+len(def.Transactions) == 0 {
		c.problem(at("steps"), "transaction %q has no steps", def.ID)
	}
	if def.ForwardRetries < 0 {
		c.problem(at("forwardRetries"), "a number of retries cannot be negative")
	}
	if def.Retries != nil && *def.Retries < 0 {
		c.problem(at("retries"), "a number of retries cannot be negative")
	}
	switch hasUndo := len(def.Undo) > 0; {
	case def.Type == "ATOMIC" && (hasUndo || cmp.Or(def.Compensation, "DISCRETE") != "DISCRETE"):
		c.problem(at("compensation"), "an ATOMIC transaction is rolled back by its services; SEQUENCE, JOIN or SPHERE can have a compensation")
	case hasUndo && cmp.Or(def.Compensation, "GLOBAL") != "GLOBAL":
		c.problem(at("undo"), "undo steps need compensation: GLOBAL, not %s", def.Compensation)
	case !hasUndo && def.Compensation == "GLOBAL" && inherited != "GLOBAL":
		c.problem(at("compensation"), "compensation: GLOBAL needs undo steps")
	}
	for key, set := range map[string]bool{
		"backout": def.Backout != "", "nesting": def.Nesting != "", "order": def.Order != "",
		"iterate": def.Iterate != nil, "proliferation": def.Proliferation != "",
	} {
		if set && def.Type != "SPHERE" {
			c.problem(at(key), "only a SPHERE has %s", key)
		}
	}
}

// attach adds the node that closes t. Success, the commit of an ATOMIC and the
// locks of backoutProtected are then ordinary edges.
func (c *compiler) attach(t *transaction) {
	closer := t.Close
	c.nodes, t.Body.nodes = append(c.nodes, closer), append(t.Body.nodes, closer)
	// The close of an ATOMIC or an FST must not lie in the territory of one member's
	// clone, so it gets edges from the first members too. For the other types, those from
	// the last members are enough.
	if t.Atomic || t.Transaction.Type == "FST" {
		for _, n := range t.Entries {
			connect(n, closer, Gate).Quiet = true
		}
	}
	for _, n := range t.lasts {
		connect(n, closer, Gate).Quiet = t.quiet
	}
	connect(closer, t.Body.End, Gate).Quiet = true
	for _, follower := range t.followers {
		e := connect(closer, follower, Gate)
		if e.pos = t.at("backoutProtected"); slices.Contains(t.beside, follower) {
			e.Kind, e.Inner = Within, true
		}
	}
}
