package mobile

import (
	"context"

	"github.com/sojourn-engine/sojourn/node"
)

// A Listener hears of changes once they are on disk, one call at a time. It
// holds up no work: what happens while it is busy is told afterwards, merged. Its
// methods must not throw.
type Listener interface {
	// OnProcess says that the status of a process may have changed. An empty id
	// stands for any: it comes first, and after more than 1,000 went untold.
	OnProcess(process string)
	// OnTasks gives what Tasks returns for all users, at first and when it changes.
	OnTasks(tasks string)
	// OnPeers gives what Peers returns, at first and when a member comes, goes or changes.
	OnPeers(peers string)
	// OnStop is the last call. The reason is empty after a clean Stop.
	OnStop(reason string)
}

// narrate lasts as long as the node.
func narrate(n *node.Node, listener Listener) {
	ctx := context.Background()
	tasks, peers := onlyNews(listener.OnTasks), onlyNews(listener.OnPeers)
	for change := range n.Changes(ctx) {
		if change.All {
			change = node.Change{Processes: []string{""}, Peers: true}
		}
		if change.Peers {
			peers(encode(n.Peers(ctx)))
		}
		if len(change.Processes) > 0 {
			tasks(encode(n.Tasks(ctx, "")))
		}
		for _, id := range change.Processes {
			listener.OnProcess(id)
		}
	}
	reason := ""
	if err := coded(n.Close()); err != nil {
		reason = err.Error()
	}
	listener.OnStop(reason)
}

// onlyNews passes on a text unless it repeats the last. A read fails only on a
// peer that is stopping, which OnStop tells.
func onlyNews(tell func(string)) func(string, error) {
	var last string
	return func(text string, err error) {
		if err == nil && text != last {
			last = text
			tell(text)
		}
	}
}
