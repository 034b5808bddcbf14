package monitor

import (
	"math/rand/v2"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/partners/coordinator"
	"github.com/sojourn-engine/sojourn/internal/partners/coordinator/rules"
	"github.com/sojourn-engine/sojourn/internal/testing/memstore"
	"github.com/sojourn-engine/sojourn/process"
	public "github.com/sojourn-engine/sojourn/recovery/coordinator"
)

// The peers of these tests: the station's own, and one that it may know as "far".
const here, far ident.Peer = 1, 2

// A site drives a station and its coordinator as a peer does.
type site struct {
	*Station
	t        *testing.T
	knowsFar bool
	logs     []string
}

func newSite(t *testing.T, monitors ...Config) *site {
	model, err := load.Choreography([]byte(order), process.Limits{})
	require.NoError(t, err)
	for i := range monitors {
		monitors[i].Name, monitors[i].Model = "order", model
	}
	s, db := &site{t: t, knowsFar: true}, &kv.DB{Store: memstore.Memory{}}
	clock := steady.Start(db, steady.Reading{Wall: time.Unix(0, second(0))})
	log := func(message string) { s.logs = append(s.logs, message) }
	ids := &ident.Source{Home: here, Random: rand.New(rand.NewPCG(1, 0))}
	s.Station = OpenStation(StationConfig{
		DB: db, Clock: clock, Me: here, Monitors: monitors, Log: func(_ reason.Code, message string) { log(message) },
		Coordinator: coordinator.New(coordinator.Config{DB: db, Clock: clock, IDs: ids, Log: log}),
		Find: func(name string) ident.Peer {
			if name == "far" && s.knowsFar {
				return far
			}
			return 0
		},
	})
	return s
}

// runAt ends a batch, so many seconds after the start.
func (s *site) runAt(at int) Round {
	s.config.Clock.Set(steady.Reading{Elapsed: time.Duration(at) * time.Second, Wall: time.Unix(0, second(at))})
	round := s.Run()
	s.config.Coordinator.Flush()
	return round
}

// commit begins a transaction about an instance, and asks to commit it.
func (s *site) commit(instance string) *rules.Head {
	const key = "a-key-of-enough-letters"
	c := s.config.Coordinator
	created, err := c.Activate(public.Activation{Type: public.Atomic, Choreography: "order", Instance: instance}, nil)
	require.NoError(s.t, err)
	_, err = c.Register(created.Context, public.Registration{Name: "shop", Role: "Shop", Key: key, Protocol: public.Completion})
	require.NoError(s.t, err)
	_, err = c.Report(created.Context, "shop", key, public.Report{Message: "commit"})
	require.NoError(s.t, err)
	return c.Head(created.Transaction)
}

// addressed returns what a sensor says of some messages to the monitor on a peer.
func addressed(peer string, reports ...Report) (list []Addressed) {
	for _, r := range reports {
		first := *underway(r)
		first.Choreography, r.Choreography = "order", "order"
		list = append(list, Addressed{peer, first}, Addressed{peer, r})
	}
	return list
}

func reportsIn(mail []Mail) (list []Addressed) {
	for _, m := range mail {
		for _, r := range m.Bulletin.Reports {
			list = append(list, Addressed{map[ident.Peer]string{far: "far"}[m.To], r})
		}
	}
	return list
}

func TestAStationChecksNothingUntilEachSensorHasAnsweredItsRollCall(t *testing.T) {
	s := newSite(t, Config{Sensors: []string{"far"}})
	assert.Zero(t, s.runAt(1), "an idle monitor sends nothing")
	assert.Empty(t, s.Sense(addressed("", reply("a", 2)), 0))
	early := s.runAt(2)
	assert.Empty(t, early.Mail)
	assert.Equal(t, s.config.Clock.After(time.Second), early.Wake)

	assert.Equal(t, Round{Mail: []Mail{{far, &Bulletin{RollCall: true}}}}, s.runAt(4))
	assert.Zero(t, s.runAt(5), "it asks once")
	assert.Equal(t, []string{"far"}, s.Choreographies()[0].WaitingFor)

	sensor := newSite(t)
	for _, m := range append(sensor.Sense(addressed("far", request("a", 1)), second(5)), sensor.Take(far, &Bulletin{RollCall: true})...) {
		s.Take(far, m.Bulletin)
	}
	round := s.runAt(6)
	assert.Equal(t, 2, round.Checked)
	assert.Zero(t, round.Violations, "the request was reported last, and checked first")
	assert.Empty(t, s.Choreographies()[0].WaitingFor)
}

func TestReportsForAnUnknownPeerAreKeptAndGoAheadOfTheAnswerToItsRollCall(t *testing.T) {
	s, reports := newSite(t), addressed("far", request("a", 1), reply("a", 2))
	s.knowsFar = false
	assert.Empty(t, s.Sense(reports[:2], second(2)))
	assert.Empty(t, s.Sense(reports[2:], second(3)))
	assert.Len(t, s.logs, 1)

	s.Station, s.knowsFar = OpenStation(s.config), true
	mail := s.Take(far, &Bulletin{RollCall: true})
	assert.Equal(t, reports, reportsIn(mail))
	assert.Equal(t, Mail{far, &Bulletin{Present: second(0)}}, mail[len(mail)-1])
	assert.Empty(t, s.Sense(nil, second(4)), "they are sent once")
}

func TestManyReportsAreCutIntoSeveralBulletins(t *testing.T) {
	large := request("a", 1)
	large.Data = make([]byte, bulletinBytes/2)
	reports := addressed("far", large, large, large)
	mail := newSite(t).Sense(reports, second(2))
	assert.Len(t, mail, 2)
	assert.Equal(t, reports, reportsIn(mail))
}

func TestMessagesThatNoMonitorTakesCountAsLost(t *testing.T) {
	s := newSite(t)
	for i := range 2 * maxWarnings {
		s.Take(far, &Bulletin{Reports: []Report{{Choreography: strconv.Itoa(i), Stage: Delivered}, {Choreography: strconv.Itoa(i)}}})
	}
	assert.Equal(t, Round{Lost: 2 * maxWarnings}, s.runAt(1))
	assert.Zero(t, s.runAt(2))
	assert.Len(t, s.logs, maxWarnings)
}

func TestATransactionSucceedsOnlyOnceItsInstanceIsFoundSound(t *testing.T) {
	for _, restart := range []bool{false, true} {
		s := newSite(t, Config{})
		s.Sense(addressed("", request("sound", 1), reply("sound", 2), reply("unasked", 2)), 0)
		sound, broken := s.commit("sound"), s.commit("unasked")
		s.runAt(2)
		assert.True(t, sound.Checking && broken.Checking)
		if restart {
			s.Station = OpenStation(s.config)
		}
		assert.Equal(t, 1, s.runAt(4).Violations)
		assert.Equal(t, public.Success, sound.Outcome)
		assert.Equal(t, public.Failure, broken.Outcome)

		late := s.commit("unasked")
		s.runAt(4)
		assert.Equal(t, public.Failure, late.Outcome, "it began after the violation")
	}
}
