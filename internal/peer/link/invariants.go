package link

import (
	"errors"
	"fmt"
)

// Valid returns the first invariant that the ledger breaks.
//
//  1. No letter is acknowledged that has not been posted.
//  2. The last letter that was taken has the mark of the run that wrote it, by
//     which a restored peer is found out.
func (l *ledger) valid() error {
	switch {
	case l.Acked.Number > l.Posted:
		return fmt.Errorf("ledger 1: %d letters are acknowledged, of %d", l.Acked.Number, l.Posted)
	case l.Taken.Number != 0 && l.Taken.Run == 0:
		return errors.New("ledger 2: the last letter taken has no run")
	}
	return nil
}

// Valid returns the first invariant that the link or its ledger breaks.
//
//  1. Only letters that are acknowledged have been deleted from the outbox.
//  2. Only letters that were posted have been sent.
//  3. The other end has been heard only while the link is up.
func (l *Link) Valid() error {
	switch {
	case l.tidied > l.Acked.Number:
		return fmt.Errorf("link 1: %d letters are deleted, and %d acknowledged", l.tidied, l.Acked.Number)
	case l.sent > l.Posted:
		return fmt.Errorf("link 2: %d letters are sent, of %d", l.sent, l.Posted)
	case l.heard && !l.up:
		return errors.New("link 3: it is heard while it is down")
	}
	return l.valid()
}
