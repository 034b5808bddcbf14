package provider

import "errors"

// Valid returns the first invariant that the record of an effect breaks.
//
//  1. It has a time, by which a janitor orders its undos.
//  2. Its do is Late only if its undo has begun.
//  3. A Silent effect is Claimed. Its undo makes no call, and so leaves it standing
//     until its record is deleted.
//  4. It is not Doubtful. That is what an agent knows of a call, and the record
//     is written before the call is made.
func (e *Effect) Valid() error {
	switch {
	case e.At == 0:
		return errors.New("effect 1: it has no time")
	case e.Late && e.Stage == Standing:
		return errors.New("effect 2: it is late for an undo that has not begun")
	case e.Traits.Silent && (!e.Traits.Claimed || e.Stage != Standing):
		return errors.New("effect 3: it is silent, but has no claim or has had its undo called")
	case e.Traits.Doubtful:
		return errors.New("effect 4: it was in doubt before its call")
	}
	return nil
}
