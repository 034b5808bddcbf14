package engine

import (
	"cmp"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/partners/monitor"
)

// A bulletin is a letter between a sensor's peer and a monitor's. One of its
// parts is set.
type bulletin struct {
	Reports []monitor.Report `cbor:"1,keyasint,omitempty"`
	// RollCall asks for Present: a time, in Unix nanoseconds, such that the
	// letters before this one have reported every message that was stamped earlier.
	RollCall bool  `cbor:"2,keyasint,omitempty"`
	Present  int64 `cbor:"3,keyasint,omitempty"`
}

// bulletinBytes is where a bulletin is cut.
const bulletinBytes = 64 << 10

// Sense takes reports from this peer's sensors. A driver that has sensors calls
// it first in every batch: upTo, in Unix nanoseconds, promises that every
// message that was stamped earlier has now been reported, if only as under way.
func (c *Engine) Sense(reports []monitor.Addressed, upTo int64) {
	c.sensedUpTo = upTo
	c.sendUnaddressed()
	for len(reports) > 0 {
		name, to := reports[0].Peer, c.me
		if name != "" {
			to = c.find(name)
		}
		var run []monitor.Report
		for bytes := 0; len(reports) > 0 && reports[0].Peer == name && bytes < bulletinBytes; reports = reports[1:] {
			run, bytes = append(run, reports[0].Report), bytes+reports[0].Size()
		}
		if to != 0 {
			c.publishReports(to, run)
			continue
		}
		c.warnOnce("the monitor's peer %q is not known yet; its records are kept here", name)
		for _, r := range run {
			write(c, keyUnaddressed+name+"\x00"+number(r.Time)+string(rune(r.Stage)), r)
		}
	}
}

func (c *Engine) publishReports(to branch.Peer, reports []monitor.Report) {
	if to == c.me {
		c.takeReports(reports)
	} else {
		c.post(to, letter{Bulletin: &bulletin{Reports: reports}})
	}
}

// address sends the reports that were kept for peers which are known by now.
func (c *Engine) sendUnaddressed() {
	for from := keyUnaddressed; ; {
		first := c.store.keys(keyUnaddressed, from, 1)
		if len(first) == 0 {
			return
		}
		name, _, _ := strings.Cut(first[0][len(keyUnaddressed):], "\x00")
		if to, prefix := c.find(name), keyUnaddressed+name+"\x00"; to != 0 {
			for _, key := range c.store.keys(prefix, prefix, unlimited) {
				if r := read[monitor.Report](c, key); r != nil {
					c.publishReports(to, []monitor.Report{*r})
				}
				c.store.Delete(key)
			}
		}
		from = keyUnaddressed + name + "\x01"
	}
}

// present returns the time that this peer would give in a roll call.
func (c *Engine) present() int64 { return cmp.Or(c.sensedUpTo, c.clock.reading.Wall.UnixNano()) }

func (c *Engine) takeBulletin(from branch.Peer, b *bulletin) {
	switch {
	case b.RollCall:
		c.sendUnaddressed() // the caller's name may have come with this very frame
		c.post(from, letter{Bulletin: &bulletin{Present: c.present()}})
	case b.Present != 0:
		c.notePresent(from, b.Present)
	default:
		c.takeReports(b.Reports)
	}
}
