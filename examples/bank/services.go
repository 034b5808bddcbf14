package bank

import (
	"embed"
	"fmt"

	"github.com/sojourn-engine/sojourn/internal/examples/kit"
)

//go:embed transfer.yaml audit.yaml peers
var files embed.FS

const openingBalance = 100

func init() { kit.AddExample("bank", example) }

// example returns the two definitions, and three banks that hold 800 between them.
func example() kit.Example {
	services := map[string]kit.Service{}
	for bank, accounts := range map[string]int{"north": 3, "south": 3, "west": 2} {
		b := books{}
		for i := range accounts {
			b[fmt.Sprintf("%s-%d", bank, i+1)] = openingBalance
		}
		services[bank+"/withdraw"], services[bank+"/deposit"] = b.booking(-1), b.booking(+1)
		services[bank+"/balance"] = kit.Service{Do: b.balance}
	}
	return kit.Example{Files: files, Home: "north", Services: services}
}

// Books are one bank's balances. They know nothing of isolation: that is all in
// the peer's "conflicts".
type books map[string]float64

func (b books) balance(in kit.Input) (kit.Output, error) {
	balance, known := b[in.Text("account")]
	if !known {
		return nil, fmt.Errorf("there is no account %q", in.Text("account"))
	}
	return kit.Output{"balance": balance}, nil
}

// booking adds an amount to an account, or takes it. Its undo needs no check for
// funds, since the withdrawals that came after a deposit are undone before it.
func (b books) booking(sign float64) kit.Service {
	return kit.Service{
		Do: func(in kit.Input) (kit.Output, error) {
			account, amount := in.Text("account"), in.Number("amount")
			if _, err := b.balance(in); err != nil {
				return nil, err
			}
			if amount <= 0 || b[account]+sign*amount < 0 {
				return nil, fmt.Errorf("cannot book %g on %s, which holds %g", sign*amount, account, b[account])
			}
			b[account] += sign * amount
			return nil, nil
		},
		Undo: func(in kit.Input) { b[in.Text("account")] -= sign * in.Number("amount") },
	}
}
