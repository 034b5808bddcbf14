package status

import "errors"

// Valid returns the first invariant that the row breaks.
//
//  1. A fault has a Reason to show, and a Token by which a person resolves it.
//  2. A branch that is on its way or Gone waits for nothing.
//  3. A Key is that of a wait for some Other process.
//  4. Only the root sends Data, and it is no Janitor.
//  5. A Dropped branch Needs the peer that dropped it, which lets home abandon it.
func (w *Row) Valid() error {
	waits := w.Faulted || w.Token != 0 || w.Needs != 0 || w.Other != "" || w.Unbound || w.Until != 0
	switch {
	case w.Faulted && (w.Reason == "" || w.Token == 0):
		return errors.New("row 1: its fault has no reason or no token")
	case (w.Toward != 0 || w.Gone) && waits:
		return errors.New("row 2: the branch has left, and still waits")
	case w.Key != "" && w.Other == "":
		return errors.New("row 3: it waits on a key, and for no process")
	case w.Branch != 0 && w.Data != nil, w.Branch == 0 && w.Janitor:
		return errors.New("row 4: it mixes up the root and another branch")
	case w.Dropped && w.Needs != w.Peer:
		return errors.New("row 5: it is dropped, and cannot be abandoned")
	}
	return nil
}
