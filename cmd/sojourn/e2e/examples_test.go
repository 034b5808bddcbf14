package e2e

import (
	"io/fs"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
	_ "github.com/sojourn-engine/sojourn/examples/emergency"
	_ "github.com/sojourn-engine/sojourn/examples/transactions"
	_ "github.com/sojourn-engine/sojourn/examples/trip"
	"github.com/sojourn-engine/sojourn/internal/examples/kit"
)

// startExample runs an example's own peer files and services on daemons.
func startExample(t *testing.T, example kit.Example) (c *daemontest.Cluster, home *daemontest.Peer, file func(string) string) {
	file = func(name string) string {
		data, err := fs.ReadFile(example.Files, name)
		require.NoError(t, err)
		return string(data)
	}
	names, err := example.Peers()
	require.NoError(t, err)
	var specs []spec
	for _, name := range names {
		config := regexp.MustCompile(`(?m)^name: .*\n`).ReplaceAllString(file("peers/"+name+".yaml"), "")
		specs = append(specs, spec{Name: name, Config: config})
	}
	c, _ = start(t, specs...)
	c.On("", daemontest.Through(kit.NewServer(example.Services, nil)))
	return c, c.Peer(example.Home), file
}

func TestTripExample(t *testing.T) {
	c, home, file := startExample(t, kit.NewExample("trip"))
	for _, name := range []string{"trip.yaml", "trip.xml"} {
		id := home.Submit(file(name))
		home.Settles(id, "completed")
		assert.Equal(t, []string{"flight@airline", "pay@laptop", "room@hotel"}, c.Standing(id))
		assert.Equal(t, map[string]any{"amount": 450.0}, c.Only(id, "do pay").Body)

		for input, step := range map[string]string{"nights=100": "pay", "city=Reykjavik": "room"} {
			id = home.Submit(file(name), "--set", input)
			assert.Equal(t, step, home.Settles(id, "compensated").Error.Step)
			assert.Empty(t, c.Standing(id))
		}
	}
}

func TestTransactionExamples(t *testing.T) {
	c, home, file := startExample(t, kit.NewExample("transactions"))
	for name, want := range map[string]struct{ standing, undos []string }{
		"sequence": {[]string{"charge@bank", "courier@warehouse", "order@shop", "reserve@warehouse"}, []string{"undo courier", "undo reserve"}},
		"join":     {[]string{"charge@bank", "courier@warehouse", "order@shop", "reserve@warehouse"}, nil},
		"fst":      {[]string{"charge@bank", "courier@warehouse", "label@warehouse", "order@shop", "reserve@warehouse"}, nil},
		"atomic":   {[]string{"credit@shop", "debit@bank", "order@shop"}, nil},
		"sphere":   {[]string{"charge@bank", "label@warehouse", "order@shop", "reserve@warehouse"}, []string{"do charge", "undo reserve"}},
	} {
		id := home.Submit(file(name + ".yaml"))
		home.Settles(id, "completed")
		assert.Equal(t, want.standing, c.Standing(id), name)

		id = home.Submit(file(name+".yaml"), "--set", "amount=5000")
		s := home.Settles(id, "compensated")
		assert.Contains(t, s.Error.Message, "cannot take 5000", name)
		assert.Contains(t, c.Standing(id), "order@shop", name)
		assert.Subset(t, []string{"label@warehouse", "order@shop"}, c.Standing(id), "%s: only what is no member may stand", name)
		assert.ElementsMatch(t, c.Standing(id), steps(s.Kept), name)
		c.InOrder(id, want.undos...)
		if name == "sphere" {
			assert.Len(t, c.Calls(id, "undo reserve"), 2, "it runs twice")
			c.Only(id, "do label")
		}
	}
}

// admit starts the emergency, and admits a patient.
func admit(t *testing.T, condition, infectious string) (c *daemontest.Cluster, desk *daemontest.Peer, id string) {
	c, desk, file := startExample(t, kit.NewExample("emergency"))
	id = desk.Submit(file("emergency.yaml"))
	desk.Answer(id, "admit", "name=Patient 1", "condition="+condition, "infectious="+infectious)
	return c, desk, id
}

func TestEmergencyIsTreatedByTheBestTeam(t *testing.T) {
	c, desk, id := admit(t, "fracture", "no")
	s := desk.Settles(id, "completed")
	assert.Equal(t, map[string]any{"name": "trauma", "experience": 14.0}, s.Data["team"])
	assert.Equal(t, []string{"room@surgery", "store@desk", "team@trauma"}, c.Standing(id))
	assert.Len(t, c.Calls(id, "do team"), 3)
	c.Only(id, "undo team@surgery")
	assert.Empty(t, desk.Tasks(id))
}

func TestEmergencyWithoutARoomIsTransferred(t *testing.T) {
	c, desk, id := admit(t, "heart", "yes")
	desk.AwaitTask(id, "question", "pick")
	assert.Equal(t, []string{"store@desk"}, c.Standing(id), "the teams are released first")
	desk.Answer(id, "pick", "hospital=Hillcrest")
	desk.Settles(id, "completed")
	assert.Equal(t, []string{"store@desk", "transfer@desk"}, c.Standing(id))
}

func TestEmergencyWithoutATeamIsAskedAgainWhenTheHospitalIsFull(t *testing.T) {
	c, desk, id := admit(t, "burn", "no")
	assert.False(t, desk.Answer(id, "pick", "hospital=Riverside").CanGiveUp)
	again := desk.Answer(id, "pick", "hospital=Hillcrest")
	assert.Contains(t, again.Reason, `no bed is left for hospital "Riverside"`)
	desk.Settles(id, "completed")

	assert.Equal(t, []string{"store@desk", "transfer@desk"}, c.Standing(id))
	transfers := c.Calls(id, "do transfer")
	require.Len(t, transfers, 2)
	assert.Equal(t, "Hillcrest", transfers[1].Body["hospital"])
	c.Only(id, "do store")
}

func TestEmergencyIsUndoneWhenThePersonGivesUp(t *testing.T) {
	c, desk, id := admit(t, "burn", "no")
	desk.Answer(id, "pick", "hospital=Riverside")
	again := desk.AwaitTask(id, "question", "pick")
	assert.True(t, again.CanGiveUp)
	desk.Must("answer", again.ID, "--give-up")
	assert.Equal(t, "transfer", desk.Settles(id, "compensated").Error.Step)

	assert.Empty(t, c.Standing(id))
	c.Only(id, "undo store")
	assert.Contains(t, desk.AwaitTask(id, "notice", "admit").Reason, "Riverside")
}
