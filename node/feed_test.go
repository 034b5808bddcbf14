package node

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sojourn-engine/sojourn/internal/peer/engine"
)

func TestAFeedMergesAndBoundsWhatIsUnread(t *testing.T) {
	var f feed
	links := map[string]bool{"a": true}
	slow, stop := f.subscribe()
	f.notify(engine.Output{}, links)
	assert.Equal(t, Change{All: true}, f.take(slow))

	f.notify(engine.Output{}, links)
	assert.Empty(t, slow.ready)
	f.notify(engine.Output{Changed: []string{"q", "p"}}, links)
	f.notify(engine.Output{Changed: []string{"p"}}, links)
	assert.Equal(t, Change{Processes: []string{"p", "q"}}, f.take(slow))

	delete(links, "a")
	f.notify(engine.Output{}, links)
	assert.Equal(t, Change{Peers: true}, f.take(slow))

	for i := range 2 * maxUnread {
		f.notify(engine.Output{Changed: []string{strconv.Itoa(i)}}, links)
	}
	assert.Len(t, slow.processes, maxUnread)
	assert.Equal(t, Change{All: true}, f.take(slow))

	stop()
	f.notify(engine.Output{Changed: []string{"p"}}, links)
	assert.Empty(t, slow.ready)
}
