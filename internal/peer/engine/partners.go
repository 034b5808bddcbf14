package engine

import (
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/partners/monitor"
	"github.com/sojourn-engine/sojourn/internal/peer/agenda"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
)

// Sense takes the reports of this peer's sensors, as [monitor.Station.Sense] does, and posts those that
// are for monitors on other peers.
func (e *Engine) Sense(reports []monitor.Addressed, upTo int64) {
	e.postBulletins(e.station.Sense(reports, upTo))
}

func (e *Engine) postBulletins(mail []monitor.Mail) {
	for _, m := range mail {
		e.post(m.To, letter.Letter{Bulletin: m.Bulletin})
	}
}

// flushPartners ends the batch for the monitors and the coordinator, and returns when
// the monitors want the next.
func (e *Engine) flushPartners() steady.Time {
	round := e.station.Run()
	e.postBulletins(round.Mail)
	e.out.Choreographies = round.Changed
	e.out.Tally.Checked, e.out.Tally.Violations, e.out.Tally.Lost = round.Checked, round.Violations, round.Lost

	out := e.coordinator.Flush()
	e.out.Callbacks, e.out.Transactions = out.Callbacks, out.Changed
	for _, t := range out.Timers {
		e.agenda.SetTimer(t.Old, t.New, agenda.TimerTransaction, agenda.Address{Process: t.Transaction})
	}
	return round.Wake
}
