package kit

import "fmt"

// A Service is one business function. A [Server] calls one function at a time,
// each at most once for an effect, and Undo and Commit only after Do has
// succeeded.
type Service struct {
	// Do also serves prepare. An error refuses the call, and must leave no effect.
	Do func(Input) (Output, error)
	// Undo also serves rollback. It gets the input that Do got. It may be nil.
	Undo func(Input)
	// Commit also serves confirm. It may be nil.
	Commit func(Input)
}

// Input is what a step gives in its "with".
type Input map[string]any

// Output is what a step takes in its "into".
type Output map[string]any

// Text returns the named text, or "".
func (in Input) Text(name string) string {
	text, _ := in[name].(string)
	return text
}

// Number returns the named number, or 0.
func (in Input) Number(name string) float64 {
	number, _ := in[name].(float64)
	return number
}

// Stock returns a service that takes one of the kind that the input's field
// names, as long as there is one left, and puts it back when undone.
func Stock(noun, field string, left map[string]int, out Output) Service {
	return Service{
		Do: func(in Input) (Output, error) {
			kind := in.Text(field)
			if left[kind] == 0 {
				return nil, fmt.Errorf("no %s is left for %s %q", noun, field, kind)
			}
			left[kind]--
			return out, nil
		},
		Undo: func(in Input) { left[in.Text(field)]++ },
	}
}

// Account returns a service that takes the input's amount from a balance, and
// refunds it when undone.
func Account(balance float64) Service {
	return Service{
		Do: func(in Input) (Output, error) {
			amount := in.Number("amount")
			if amount <= 0 || amount > balance {
				return nil, fmt.Errorf("cannot take %g from a balance of %g", amount, balance)
			}
			balance -= amount
			return Output{"balance": balance}, nil
		},
		Undo: func(in Input) { balance += in.Number("amount") },
	}
}

// Register returns a service that numbers what it is given. It has nothing to
// give back, so its undo only shows in the server's ledger.
func Register(prefix string) Service {
	count := 0
	return Service{Do: func(Input) (Output, error) {
		count++
		return Output{"id": fmt.Sprintf("%s-%d", prefix, count)}, nil
	}}
}
