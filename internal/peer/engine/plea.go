package engine

// A cancel or a signal for a guarded process goes to the guard, which repeats it
// until an adopted checkpoint shows it. So a takeover loses no request.

// maxPleas bounds the signals that a guard holds for one process.
const maxPleas = 1024

// plead passes a person's cancel or signal to the guard, where it outlasts any
// holder. It reports whether that is the only way that it may take.
func (c *Engine) plead(p *instance, o *order) bool {
	if p.Guard == 0 || p.Abandoned && !c.inReach(p.Guard) || o.Inner || o.Kind != orderCancel && o.Kind != orderSignal {
		return false
	}
	o.Inner = true
	c.post(p.Guard, letter{Process: p.id, Plea: o})
	return o.Kind == orderSignal
}

func (c *Engine) takePlea(p *instance, o *order) {
	w := c.unsettle(p)
	switch w.prompt = true; {
	case p.Ended != "":
	case w.Abandoned:
		// Another takeover would go back to checkpoints that are stale by now.
		c.post(c.me, letter{Process: p.id, Order: o})
	case o.Kind == orderCancel:
		w.Cancelled = true
	case o.Kind == orderSignal && o.Signal != nil && len(w.Signals) < maxPleas:
		w.Signals = append(w.Signals, *o.Signal)
	case o.Kind == orderSignal:
		c.logf(p.id, 0, "a signal was dropped: %d are waiting already", maxPleas)
	case o.Kind == orderAbandon && w.Begun && c.graphOf(p) != nil:
		w.Retired, w.Abandoned, w.Cancelled, w.Signals = true, true, false, nil
		c.takeOver(p, c.adoptCut(p))
		c.post(c.me, letter{Process: p.id, Order: o})
	}
}

// prompt sends the root what people have asked for and it has yet to show.
// Signals go one at a time, so that it can tell a repeat by its number.
func (c *Engine) prompt(p *instance) {
	w := p.watch
	h := w.Branches[0]
	// The root has had more than this guard knows of, if that was restored.
	if had := h.Adopted.Signals; had > w.Passed {
		w.Signals, w.Passed = w.Signals[min(had-w.Passed, uint64(len(w.Signals))):], had
	}
	root := h.Latest
	if root == nil {
		root = h.Adopted
	}
	if !w.prompt {
		return
	}
	if w.prompt = false; w.Cancelled && !root.Stopping {
		c.post(root.Holder, letter{Process: p.id, Order: &order{Kind: orderCancel, Inner: true}})
	}
	if next := root.Signals - w.Passed; next < uint64(len(w.Signals)) {
		c.post(root.Holder, letter{Process: p.id, Order: &order{Kind: orderSignal, Inner: true, Signal: &w.Signals[next], Serial: root.Signals + 1}})
	}
}
