package transactions

import (
	"embed"

	"github.com/sojourn-engine/sojourn/internal/examples/kit"
)

//go:embed *.yaml peers
var files embed.FS

func init() { kit.AddExample("transactions", example) }

// example returns the five definitions and their services. The bank refuses an
// amount that is over the balance.
func example() kit.Example {
	account := kit.Account(1000)
	return kit.Example{Files: files, Home: "shop", Services: map[string]kit.Service{
		"shop/record-order":      kit.Register("order"),
		"shop/credit":            till(),
		"warehouse/reserve-item": kit.Stock("stock", "item", map[string]int{"lamp": 50}, nil),
		"warehouse/print-label":  kit.Register("label"),
		"warehouse/book-courier": kit.Register("pickup"),
		"bank/charge-card":       account,
		"bank/debit":             account, // prepare sets the money aside, and rollback frees it
	}}
}

// till is a protected service: the balance changes only on commit.
func till() kit.Service {
	balance := 0.0
	return kit.Service{
		Do:     func(kit.Input) (kit.Output, error) { return kit.Output{"before": balance}, nil },
		Commit: func(in kit.Input) { balance += in.Number("amount") },
	}
}
