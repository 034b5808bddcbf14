package node

import (
	"slices"
	"sync"
)

// Watchers are the goroutines that wait for news of processes.
type watchers struct {
	mu sync.Mutex
	of map[string][]chan Status
}

// watch returns a channel that holds the latest news of a process.
func (w *watchers) watch(id string) (news <-chan Status, stop func()) {
	ch := make(chan Status, 1)
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.of == nil {
		w.of = map[string][]chan Status{}
	}
	w.of[id] = append(w.of[id], ch)
	return ch, func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		if w.of[id] = slices.DeleteFunc(w.of[id], func(other chan Status) bool { return other == ch }); len(w.of[id]) == 0 {
			delete(w.of, id)
		}
	}
}

func (w *watchers) watched(id string) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return len(w.of[id]) > 0
}

// notify never blocks: only it sends, and it makes room first.
func (w *watchers) notify(news []Status) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, status := range news {
		for _, ch := range w.of[status.ID] {
			select {
			case <-ch:
			default:
			}
			ch <- status
		}
	}
}
