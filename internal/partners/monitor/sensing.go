package monitor

import (
	"cmp"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
)

// bulletinBytes is the size from which further reports go in another bulletin.
const bulletinBytes = 64 << 10

// Sense takes reports from this peer's sensors. A driver that has sensors calls
// it first in every batch: upTo, in Unix nanoseconds, promises that every
// message that was stamped earlier has now been reported, if only as under way.
func (s *Station) Sense(reports []Addressed, upTo int64) []Mail {
	s.sensedUpTo = upTo
	mail := s.sendUnaddressed()
	for len(reports) > 0 {
		name, to := reports[0].Peer, s.config.Me
		if name != "" {
			to = s.config.Find(name)
		}
		var run []Report
		for bytes := 0; len(reports) > 0 && reports[0].Peer == name && bytes < bulletinBytes; reports = reports[1:] {
			run, bytes = append(run, reports[0].Report), bytes+reports[0].Size()
		}
		if to != 0 {
			mail = append(mail, s.forward(to, run)...)
			continue
		}
		s.warnOnce(reason.Unacquainted, "the monitor's peer %q is not known yet; its records are kept here", name)
		for _, r := range run {
			kv.Write(s.config.DB, keyUnaddressed+name+"\x00"+kv.Number(r.Time)+string(rune(r.Stage)), r)
		}
	}
	return mail
}

func (s *Station) forward(to ident.Peer, reports []Report) []Mail {
	if to != s.config.Me {
		return []Mail{{to, &Bulletin{Reports: reports}}}
	}
	s.takeReports(reports)
	return nil
}

// sendUnaddressed forwards the reports that were kept for peers which are known by now.
func (s *Station) sendUnaddressed() (mail []Mail) {
	db := s.config.DB
	for from := keyUnaddressed; ; {
		first := db.Keys(keyUnaddressed, from, 1)
		if len(first) == 0 {
			return mail
		}
		name, _, _ := strings.Cut(first[0][len(keyUnaddressed):], "\x00")
		if to := s.config.Find(name); to != 0 {
			for _, key := range db.AllKeys(keyUnaddressed + name + "\x00") {
				if r := kv.Read[Report](db, key); r != nil {
					mail = append(mail, s.forward(to, []Report{*r})...)
				}
				db.Delete(key)
			}
		}
		from = keyUnaddressed + name + "\x01"
	}
}

// present returns the time that this peer would give in a roll call.
func (s *Station) present() int64 { return cmp.Or(s.sensedUpTo, s.config.Clock.Wall().UnixNano()) }
