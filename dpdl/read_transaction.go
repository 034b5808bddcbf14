package dpdl

import (
	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/process"
)

var transactionKeys = []string{
	"id", "type", "description", "steps", "transactions", "forwardRetries", "retries", "compensation", "undo",
	"maxDuration", "backoutProtected", "at", "where", "prefer", "onFailure",
	"backout", "nesting", "order", "iterate", "proliferation", "isolation",
}

func (r *reader) transactions(n *document.Node) []process.Transaction {
	r.depth++
	defer func() { r.depth-- }()
	var transactions []process.Transaction
	for _, item := range r.List(n) {
		r.transactionCount++
		if !r.within(item.Pos, r.transactionCount, r.Limits.Steps, "steps") || !r.within(item.Pos, r.depth, r.Limits.Nesting, "nesting") || !r.refers(item.Get("steps")) {
			break
		}
		if item.Is(document.Map) {
			transactions = append(transactions, r.transaction(item))
		} else {
			r.Errorf(item.Pos, "expected a transaction, such as {id: booking, type: SEQUENCE, steps: [a, b]}")
		}
	}
	return transactions
}

func (r *reader) transaction(n *document.Node) process.Transaction {
	n = r.object(n, transactionKeys...)
	return process.Transaction{
		ID:               r.Name(n.Get("id")),
		Type:             r.String(n.Get("type")),
		Description:      r.String(n.Get("description")),
		Steps:            r.Names(n.Get("steps")),
		Transactions:     r.transactions(n.Get("transactions")),
		ForwardRetries:   r.Int(n.Get("forwardRetries")),
		Retries:          optional(n.Get("retries"), r.Int),
		Compensation:     r.filled(n.Get("compensation")),
		Undo:             r.steps(n.Get("undo")),
		MaxDuration:      r.timeLimit(n.Get("maxDuration")),
		BackoutProtected: r.Bool(n.Get("backoutProtected")),
		At:               r.filled(n.Get("at")),
		Where:            r.filled(n.Get("where")),
		Prefer:           r.filled(n.Get("prefer")),
		OnFailure:        r.filled(n.Get("onFailure")),
		Backout:          r.filled(n.Get("backout")),
		Nesting:          r.filled(n.Get("nesting")),
		Isolation:        r.filled(n.Get("isolation")),
		Order:            r.filled(n.Get("order")),
		Iterate:          optional(n.Get("iterate"), r.Bool),
		Proliferation:    r.filled(n.Get("proliferation")),
		Source:           sourceOf(n, "transactions", "undo"),
	}
}

// optional reads a value whose absence differs from its zero.
func optional[T any](n *document.Node, read func(*document.Node) T) *T {
	if n.Is(document.Null) {
		return nil
	}
	return new(read(n))
}
